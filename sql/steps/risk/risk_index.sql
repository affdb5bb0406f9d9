-- The bucket of each index that is kept whole, from its constituents' shares by weight. It has none if a
-- constituent's own bucket is not known.
-- Grain: risk_class, index_spelling. Source: MAR21.33, MAR21.38(2), MAR21.58 FAQ1.
-- Stored: every reader of a key would work it out anew. Only with: input_constituent.
with buckets as (
    select
        risk_class,
        index_spelling,
        index_name,
        bucket,
        min(name) as name,
        exact_sum(weight) as weight,
        exact_sum(case when is_high_quality then weight else 0 end) as quality_weight
    from risk_index_member
    group by all
),

-- Rounded, so that fifteen weights of 0.05 are exactly 75%.
shares as (
    select
        risk_class,
        index_spelling,
        index_name,
        min(name) filter (where bucket is null) as unplaced_name,
        arg_max(bucket, (weight, bucket)) as largest_bucket,
        round(max(weight) / nullif(exact_sum(weight), 0), 9) as largest_share,
        round(exact_sum(quality_weight) / nullif(exact_sum(weight), 0), 9) as high_quality_share
    from buckets
    group by all
)

select
    s.*,
    case
        when s.unplaced_name is not null then null
        when s.largest_share > r.sector_share or (r.is_inclusive and s.largest_share = r.sector_share)
            then s.largest_bucket
        else w.bucket
    end as bucket,
    r.source
from shares as s
inner join rule_index_bucket as r on s.risk_class = r.risk_class
left join rule_bucket_word as w
    on
        s.risk_class = w.risk_class and w.numbering = 'basel'
        and w.word = case
            when s.high_quality_share > r.quality_share then r.quality_bucket
            when s.high_quality_share = r.quality_share and r.is_quality_inclusive then r.quality_bucket
            else r.other_bucket
        end
