-- The input rows in the JSON list $rows, with their operands.
with largest as (
    select
        unnest(
            from_json(
                $rows,
                '[{"row_id": "bigint", "entry_id": "bigint", "share": "double", "weight_source": "text", "id": "int"}]'
            ),
            recursive := true
        ) as largest_row
)

select
    l.id,
    r.source_file,
    r.source_sheet,
    r.source_cell,
    r.source_id,
    r.source_row,
    r.maturity,
    r.amount,
    r.years_left,
    r.risk_class,
    r.measure,
    r.tenor,
    r.seniority,
    r.amount_currency,
    r.notch,
    r.given_name,
    r.issuer_bucket,
    r.index_name,
    r.index_weight,
    r.index_source,
    r.fx_rate,
    r.year_fraction,
    r.unit_divisor,
    r.volatility,
    r.cross_divisor,
    r.adjustment_line,
    r.adjustment_factor,
    l.share,
    l.weight_source,
    r.effective_amount * l.share as value,
    x.source as fx_source,
    {{ "k.lake_rows" if is_netted else "null as lake_rows" }},
    {{ "k.lake_filter" if is_netted else "null as lake_filter" }},
    v.security,
    v.position_size,
    v.base_price,
    case when r.measure = 'curvature_up' then v.price_up else v.price_down end as shocked_price,
    d.sensitivity,
    w.senior_weight,
    w.non_senior_weight,
    w.thickness,
    w.sec_erba_weight,
    w.tranche_capital_ratio,
    h.long_short,
    h.lgd,
    h.notional,
    h.pnl,
    case when i.issuer is not null then to_json(i) end as issuer_facts, -- noqa: RF02
    case when n.bucket is not null then to_json(n) end as index_facts, -- noqa: RF02
    a.reason as adjustment_reason,
    a.source as adjustment_source,
    t.unit,
    t.unit_source,
    case when c.pnl_up is not null then to_json(c) end as shocked, -- noqa: RF02
    case when j.row_id is not null then to_json(j) end as position -- noqa: RF02
from largest as l
inner join risk_row as r using (row_id, entry_id)
left join input_fx_rate as x on r.amount_currency = x.currency
left join sbm_position_value as v on r.row_id = v.row_id
left join input_girr_sensitivity as d on r.row_id = d.row_id
left join drc_gross_jtd as h on r.row_id = h.row_id
left join risk_treatment as t on r.given_entry_id = t.entry_id
left join risk_issuer as i on r.is_known_issuer and r.name = i.issuer
left join risk_index as n on r.risk_class = n.risk_class and r.name = n.index_name and r.bucket = n.bucket
left join input_adjustment as a on r.adjustment_line = a.line
left join risk_cvr as c on r.row_id = c.row_id
left join risk_jtd as j on r.row_id = j.row_id
left join drc_tranche_weight as w on r.entry_id = w.entry_id
{%- if is_netted %}
left join input_risk_record as k on r.row_id = k.rowid
{%- endif %}
where r.row_id in {{ row_ids }} and r.entry_id in {{ entry_ids }}
order by abs(r.effective_amount * l.share) desc, {{ order_read("r.row_id") }} asc
