-- The entries to which the issuers and constituents give no bucket or weight, each fault at the first row that has it.
-- Any of these refuses the run, but an unknown issuer may be accepted.
-- Grain: one row a finding. Source: MAR21.33, MAR21.51, MAR21.72, MAR22.22.
with indices as (
    select distinct index_spelling from input_constituent
),

unread as (
    select string_agg(distinct c.header, ', ' order by c.header) as headings
    from input_column as c
    semi join input_source as s on c.source_id = s.source_id and s.input_table = 'input_issuer'
    anti join input_column as own on c.source_id = own.source_id and c.header = own.header and not own.is_label
),

judged as (
    select
        e.given_entry_id,
        case
            when x.unplaced_name is not null and (k.bucket is null or (k.bucket = 'index' and e.bucket is null))
                then [
                    'bucket', 'missing-value',
                    printf(
                        'the index "%s" takes its bucket from its constituents, but "%s" has none; ',
                        e.name, x.unplaced_name
                    ) || 'give that name a bucket or its issuer''s facts, or give this row a bucket'
                ]
            when
                k.bucket is null and e.index_name is null and x.bucket is null
                and k.name_spelling in (select listed.index_spelling from indices as listed)
                then ['bucket', 'missing-value', 'an index is split only for delta and DRC_NS; give this row a bucket']
            when k.bucket = 'index' and e.bucket is null
                then [
                    'bucket', 'unknown-bucket',
                    printf('"%s" is not among the --constituents; list it there, or give ', e.name)
                    || case e.risk_class when 'CSR_NS' then 'this row a rating' else 'its bucket''s number' end
                ]
            when e.is_unknown_issuer
                then [
                    'name', 'unknown-issuer',
                    printf('"%s" is not among the issuers and has no bucket', e.name)
                ]
            when e.bucket is null and k.bucket is null and i.issuer is not null and e.bucket_word is null
                then [
                    'name', 'issuer-lacks-fact',
                    printf(
                        'the issuer "%s" (%s) has no %s, which its %s bucket needs', i.issuer, i.source,
                        concat_ws(
                            ' and no ',
                            case when i.sector is null then 'sector' end,
                            case
                                when i.economy is null and (e.risk_class = 'EQ' or i.sector is not null) then 'country'
                            end,
                            case
                                when e.risk_class != 'EQ' or i.size is not null then null
                                when i.market_cap is null then 'market_cap or size'
                                else 'rate in --fx for its market_cap_currency or for ' || i.threshold_currency
                            end
                        ),
                        e.risk_class
                    ) || coalesce('; these headings were not read: ' || (select u.headings from unread as u), '')
                ]
            when e.bucket is null and e.bucket_word is null
                then ['bucket', 'missing-value', printf('"%s" has no bucket; give it one', e.name)]
            when e.bucket is null
                then [
                    'bucket', 'unknown-bucket',
                    case
                        when
                            e.rating_word is null
                            and (e.risk_class, e.bucket_word) in (select (r.risk_class, r.sector) from rule_sector as r)
                            then printf(
                                '"%s" has no rating, and the %s bucket of the sector %s needs one; give its rating',
                                e.name, e.risk_class, e.bucket_word
                            )
                        else printf(
                            '"%s" is given the bucket %s, but %s has no such bucket%s under these rules; correct it',
                            e.name, e.bucket_word, e.risk_class, coalesce(' for the rating ' || e.rating_word, '')
                        )
                    end
                ]
            when e.risk_class = 'DRC_NS' and e.rating is null and e.risk_weight is null
                then [
                    'rating', 'missing-weight', printf('"%s" has no weight; give a rating, or list the issuer', e.name)
                ]
        end as fault
    from risk_entry as e
    inner join input_key as k on e.given_entry_id = k.key_id
    left join risk_issuer as i on e.is_known_issuer and e.name = i.issuer
    left join risk_index as x
        on k.risk_class = x.risk_class and k.name_spelling = x.index_spelling and e.index_name is null
),

first_rows as (
    select
        j.fault,
        min(r.rowid) as row_id
    from judged as j
    inner join input_risk_record as r on j.given_entry_id = r.key_id
    where j.fault is not null
    group by j.fault
)

select
    f.fault[2] as code,
    f.fault[3] as message,
    s.source_id,
    {{ row_in_source("r.source_row", "f.row_id") }} as source_row,
    f.fault[1] as column_name
from first_rows as f
inner join input_risk_record as r on f.row_id = r.rowid
inner join input_block as s
    on {{ in_source("f.row_id") }}
