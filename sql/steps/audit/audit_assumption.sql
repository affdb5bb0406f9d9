-- What the figure rests on: each default that was taken, with the input rows that took it and their contribution to
-- the whole book's capital. A code that no row took is absent.
-- Grain: code. Source: the defaults of the input layouts.
with last_points as (
    select
        risk_class,
        measure,
        max(tenor) as tenor
    from rule_tenor
    group by all
),

graded as (
    select distinct
        risk_class,
        bucket
    from rule_sector
    where grade != ''
),

with_currency as (
    select key_id as entry_id from input_key
    where has_currency or amount_currency is not null
    union all
    select entry_id from risk_sheet_row
    where amount_currency is not null
),

in_indices as (
    select index_spelling as name_spelling from input_constituent
    union
    select name_spelling from input_constituent
),

run_has as (
    select
        (select count(amount_currency) from risk_entry) > 0 as converts,
        (select count(*) from input_issuer) > 0 as has_issuers,
        (select count(*) from input_group) > 0 as has_groups
),

classified as (
    select
        e.entry_id,
        e.given_entry_id,
        e.index_weight,
        -- Both sides of curvature are one input row.
        coalesce(k.key_id, {{ workbook_row_of("e.entry_id") }}) as key_id,
        unnest([
            case
                when e.measure in ('delta', 'vega') and k.key_id is not null and coalesce(k.unit, u.unit) is null
                    then 'standard-unit'
            end,
            case when r.converts and c.entry_id is null then 'reporting-currency' end,
            case
                when
                    e.is_known_issuer and e.rating_word = 'unrated' and k.rating is null and (
                        (e.risk_class = 'DRC_NS' and e.risk_weight is null)
                        or (g.bucket is not null and coalesce(k.numbering, 'sector') = 'sector')
                    )
                    then 'unrated'
            end,
            case
                when
                    r.has_issuers and k.key_id is not null and e.risk_class in ('CSR_NS', 'CSR_SC', 'EQ', 'DRC_NS')
                    and e.is_known_issuer is null and m.name_spelling is null
                    then 'not-an-issuer'
            end,
            case when greatest(e.tenor, e.underlying_tenor) > p.tenor then 'beyond-grid' end,
            case when e.risk_weight is not null and e.measure in ('delta', 'vega', 'jtd') then 'stated-weight' end,
            case when r.has_groups then 'blank-group' end,
            case when e.measure = 'jtd' then 'no-maturity' end
        ]) as code
    from risk_entry as e
    left join input_key as k on {{ key_of("e.given_entry_id") }} = k.key_id
    left join input_unit as u
        on k.risk_class = u.risk_class and u.measure = case when k.curve = 'repo' then 'repo' else k.measure end
    left join with_currency as c on coalesce(k.key_id, e.entry_id) = c.entry_id
    left join graded as g on e.risk_class = g.risk_class and e.bucket = g.bucket
    left join last_points as p on e.risk_class = p.risk_class and e.measure = p.measure
    left join in_indices as m on k.name_spelling = m.name_spelling
    cross join run_has as r
),

entries as (
    select * from classified
    where code is not null
),

undated as (
    select
        entry_id,
        netting_group,
        count(*) as row_count,
        exact_sum(effective_amount) as amount
    from risk_amount
    where
        maturity is null and years_left is null
        and entry_id in (
            select x.given_entry_id from risk_entry as x
            where x.measure = 'jtd'
        )
    group by all
),

amounts as (
    select
        e.code,
        e.key_id,
        e.entry_id,
        n.netting_group,
        n.row_count,
        n.amount
    from entries as e
    inner join risk_net as n on e.entry_id = n.entry_id and n.portfolio = '(all)'
    left join input_group as g on n.netting_group = g.netting_group
    where e.code != 'no-maturity' and (e.code != 'blank-group' or list_contains(g.levels, '(blank)'))

    union all

    select
        e.code,
        e.key_id,
        e.entry_id,
        n.netting_group,
        n.row_count,
        n.amount * coalesce(e.index_weight, 1) as amount
    from entries as e
    inner join undated as n on e.given_entry_id = n.entry_id
    where e.code = 'no-maturity'
),

keys as (
    select
        a.code,
        max(a.row_count) as row_count,
        exact_sum(a.amount * coalesce(g.gradient, 0)) as contribution
    from amounts as a
    left join capital_gradient as g on a.entry_id = g.entry_id and a.netting_group = g.netting_group
    group by a.code, a.key_id, a.netting_group
)

select
    code,
    case code
        when 'standard-unit'
            then 'Delta and vega with no stated unit are taken to be in the standard''s unit'
        when 'reporting-currency'
            then 'Amounts with no amount_currency are taken to be in the reporting currency'
        when 'no-maturity'
            then 'Jump-to-default rows with no maturity are taken to have a year or more'
        when 'unrated'
            then 'The issuer has no rating, so the bucket or weight is that of an unrated name'
        when 'not-an-issuer'
            then 'The name is among neither the issuers nor the constituents'
        when 'beyond-grid'
            then 'Tenors past the last point of their grid count at that point'
        when 'stated-weight'
            then 'Rows that state a risk weight are weighted by it, and not by the rulebook'
        when 'blank-group'
            then 'Rows with no value under --separate are a group of their own'
    end as meaning,
    sum(row_count)::bigint as row_count,
    exact_sum(contribution) as contribution
from keys
group by code
