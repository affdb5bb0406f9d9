-- Indices that are kept whole against the rules: too narrow or too small, of commodities, in another bucket than their
-- constituents give, or split in other rows.
-- Grain: code, entry_id. Source: MAR21.31-34.
-- Stored: so that a run with no index does not plan it. Only with: input_constituent.
with tests as (
    select
        max(value) filter (where test = 'least_names') as least_names,
        max(value) filter (where test = 'largest_weight') as largest_weight,
        max(value) filter (where test = 'top_share') as top_share,
        max(value) filter (where test = 'top_weight') as top_weight,
        bool_or(is_inclusive) filter (where test = 'largest_weight') as may_equal_largest,
        bool_or(is_inclusive) filter (where test = 'top_weight') as may_equal_top
    from rule_index_test
),

indices as (
    select
        index_spelling,
        count(*) as name_count,
        list(weight order by weight desc) as weights
    from input_constituent
    group by index_spelling
),

-- Rounded, so that three weights of 0.2 are exactly 60%.
concentrations as (
    select
        i.index_spelling,
        i.name_count,
        i.weights[1] as largest,
        round(list_sum(i.weights[1:ceil(round(t.top_share * i.name_count, 9))::integer]), 9) as top
    from indices as i
    cross join tests as t
),

narrow as (
    select
        i.index_spelling,
        case
            when i.name_count < t.least_names then printf('it has only %d names', i.name_count)
            when i.largest > t.largest_weight or (i.largest = t.largest_weight and not t.may_equal_largest)
                then printf('one name weighs %g', i.largest)
            when i.top > t.top_weight or (i.top = t.top_weight and not t.may_equal_top)
                then printf('its largest names weigh %g', i.top)
        end as reason
    from concentrations as i
    cross join tests as t
),

-- Two lines of one issuer's shares have one market capitalisation.
issuers as (
    select distinct
        index_spelling,
        name,
        market_cap,
        reporting_market_cap
    from risk_index_member
),

worth as (
    select
        index_spelling,
        case when count(reporting_market_cap) = count(*) then sum(reporting_market_cap) end as total
    from issuers
    group by index_spelling
    having count(market_cap) = count(*)
),

sizes as (
    select
        w.index_spelling,
        s.currency,
        s.threshold,
        w.total / case when s.currency = r.currency then 1 else x.rate end as market_cap
    from worth as w
    cross join rule_index_size as s
    cross join input_run as r
    left join input_fx_rate as x on s.currency = x.currency
),

whole as (
    select
        e.*,
        n.index_spelling,
        x.bucket as index_bucket,
        x.unplaced_name,
        s.currency is not null and s.market_cap is null as lacks_rate,
        case
            when e.risk_class = 'COMM' then 'only equity and credit indices may be'
            when n.reason is not null then n.reason
            when s.market_cap < s.threshold
                then printf(
                    'its names are worth %s %.1fbn, under %gbn', s.currency, s.market_cap / 1e9, s.threshold / 1e9
                )
        end as reason,
        e.charge_measure in ('delta', 'curvature') and e.risk_class in ('EQ', 'CSR_NS', 'COMM') as could_be_split
    from risk_entry as e
    inner join input_key as k on e.entry_id = k.key_id
    inner join narrow as n on k.name_spelling = n.index_spelling
    left join sizes as s on n.index_spelling = s.index_spelling
    left join risk_index as x on e.risk_class = x.risk_class and n.index_spelling = x.index_spelling
),

judged as (
    select
        w.*,
        (w.risk_class, w.index_spelling) in (
            select (k.risk_class, k.name_spelling) from input_key as k
            where k.measure = 'delta' and k.bucket is null and k.risk_class != 'CSR_SC'
        ) as is_split_too
    from whole as w
),

doubts as (
    select
        entry_id,
        concat_ws(' ', risk_class, bucket, name) as subject,
        name,
        unnest([
            case
                when could_be_split and reason is not null
                    then [
                        'warning', 'index-kept-whole', 'bucket',
                        'is kept whole, but ' || reason || case charge_measure
                            when 'delta' then '; leave its bucket blank to look through it (MAR21.31)'
                            else '; give a curvature row for each of its names (MAR21.34)'
                        end
                    ]
                when could_be_split and lacks_rate
                    then [
                        'note', 'index-not-checked', 'bucket',
                        'may be too small to keep whole, but --fx lacks a rate with which to tell (MAR21.31)'
                    ]
            end,
            case
                when bucket != index_bucket
                    then [
                        'warning', 'index-bucket', 'bucket',
                        printf(
                            'is kept in %s bucket %s, but its constituents put it in bucket %s (MAR21.33); '
                            || 'write index as its bucket to take that',
                            risk_class, bucket, index_bucket
                        )
                    ]
                when unplaced_name is not null
                    then [
                        'note', 'index-not-checked', 'name',
                        printf('is not checked against its constituents, since "%s" has no known bucket', unplaced_name)
                    ]
            end,
            case
                when is_split_too and charge_measure = 'curvature'
                    then [
                        'warning', 'index-curvature', 'name',
                        'is split for delta but whole for curvature; treat the two alike (MAR21.32)'
                    ]
                when is_split_too and could_be_split
                    then [
                        'note', 'index-both-ways', 'bucket',
                        'is kept whole here, and split in other rows; treat like instruments alike (MAR21.34(3))'
                    ]
            end
        ]) as doubt
    from judged
)

select
    doubt[1] as level,
    doubt[2] as code,
    entry_id,
    doubt[3] as column_name,
    subject || ' ' || doubt[3] as subject,
    printf('"%s" %s', name, doubt[4]) as message
from doubts
where doubt is not null
