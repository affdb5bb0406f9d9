-- Gross jump-to-default of each holding, with its profit and loss and its year fraction.
-- Grain: row_id. Source: MAR22.11-12, MAR22.15, MAR22.18.
with losses as (
    select
        h.row_id,
        h.source_id,
        h.source_file,
        h.source_sheet,
        h.source_row,
        h.by_value,
        h.netting_group,
        h.issuer,
        h.security,
        coalesce(w.bucket, h.bucket) as bucket,
        h.seniority,
        h.rating,
        h.risk_weight,
        h.long_short,
        coalesce(h.lgd, s.lgd) as lgd,
        h.notional,
        h.market_value,
        h.market_value - h.notional as pnl,
        {{ loss_on_default("coalesce(h.lgd, s.lgd)", "h.notional", "h.market_value - h.notional") }} as jtd_before_floor,
        h.maturity,
        {{ years_to("h") }} as years_to_maturity,
        {{ year_fraction("h") }} as year_fraction,
        h.years_left,
        h.amount_currency,
        h.given_bucket,
        h.given_rating
    from input_holding as h
    left join rule_seniority as s on h.seniority = s.seniority
    left join rule_bucket_word as w on w.risk_class = 'DRC_NS' and w.numbering = 'basel' and h.bucket_word = w.word
    cross join rule_parameter as p
)

select
    *,
    {{ floored("jtd_before_floor", "long_short = 'long'", "long_short = 'short'") }} as gross_jtd,
    coalesce(by_value, '(all)') as portfolio
from losses
