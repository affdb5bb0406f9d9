-- Each issuer with the reasons for its buckets. Of two ratings the worse counts, and of three the middle one. Size and
-- economy matter only for equity. Market capitalisation is compared in the reporting currency.
-- Grain: issuer. Source: MAR21.51, MAR21.72-75, MAR22.22, CRE21.10-11.
-- Stored: so that its rows are merged once. Only with: input_issuer.
with merged as (
    select
        issuer_spelling,
        arg_min(issuer, (source_id, source_row)) as issuer,
        arg_min(source_id, (sector is null, -source_id, source_row)) as source_id,
        arg_min(source_row, (sector is null, -source_id, source_row)) as source_row,
        max(sector) as sector,
        max(country) as country,
        max(market_cap) as market_cap,
        max(market_cap_currency) as market_cap_currency,
        max(size) as stated_size,
        {{ merged_ratings() }} as ratings,
        coalesce(max(exempt), false) as exempt
    from input_issuer
    where issuer_spelling is not null
    group by issuer_spelling
),

rated as (
    {{ best_two("merged", "issuer_spelling") }}
),

rates as (
    {{ rates() }}
),

measured as (
    select
        m.*,
        m.market_cap * case when m.market_cap_currency is null then 1 else own.rate end as reporting_market_cap,
        s.currency as threshold_currency,
        s.threshold * x.rate as threshold,
        s.is_inclusive,
        case when m.country is null then null when c.is_advanced then 'advanced' else 'emerging' end as economy,
        nullif(c.sovereign_sector, '') as sovereign_sector
    from merged as m
    left join rule_size as s on s.size = 'large'
    left join rates as own on m.market_cap_currency = own.currency
    left join rates as x on s.currency = x.currency
    left join rule_economy as c on m.country = c.country
),

sized as (
    select
        *,
        case
            when stated_size is not null then stated_size
            when reporting_market_cap > threshold or (is_inclusive and reporting_market_cap = threshold) then 'large'
            when reporting_market_cap <= threshold then 'small'
        end as size
    from measured
)

select
    i.issuer,
    i.sector,
    i.country,
    array_to_string(i.ratings, ', ') as ratings,
    coalesce(r.best_two[-1], 'unrated') as rating,
    i.exempt and 'zero' in (select z.rating from rule_rating as z) as exempt,
    i.market_cap,
    i.reporting_market_cap,
    i.threshold_currency,
    i.threshold,
    i.size,
    i.economy,
    case
        when s.credit_sector != 'sovereign' or s.is_supranational then s.credit_sector
        -- Where the rules treat some countries' sovereigns apart, a sovereign needs its country.
        when i.country is null and (select max(c.sovereign_sector) from rule_economy as c) != '' then null
        when s.credit_sector = 'sovereign' then coalesce(i.sovereign_sector, s.credit_sector)
    end as credit_sector,
    nullif(s.equity_group, '') as equity_group,
    coalesce(grouped.basel_bucket, ungrouped.basel_bucket) as equity_bucket,
    case when i.country = s.home_country then s.home_default_bucket else s.default_bucket end as default_bucket,
    concat_ws(', ', f.file, 'sheet ' || f.sheet, coalesce(k.letter, 'row ') || i.source_row) as source,
    i.issuer_spelling,
    coalesce(r.best_two_grades[-1], r.best_two[-1], 'unrated') as credit_rating
from sized as i
left join rated as r on i.issuer_spelling = r.issuer_spelling
left join rule_issuer_sector as s on i.sector = s.sector
left join rule_equity_bucket as grouped
    on
        s.equity_group != '' and i.size = grouped.size and i.economy = grouped.economy
        and grouped.equity_group in ('', s.equity_group)
left join rule_equity_bucket as ungrouped on s.equity_group = ungrouped.equity_group and ungrouped.size = ''
left join input_source as f on i.source_id = f.source_id
left join input_column as k on i.source_id = k.source_id and k.column_name = 'issuer' and f.sheet is not null
