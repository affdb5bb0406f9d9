-- The $most largest input rows behind each factor in the JSON list $factors, with their operands.
with chosen as (
    select
        unnest(
            from_json(
                $factors,
                '[{"id": "int", "risk_class": "text", "measure": "text", "bucket": "text", "name": "text",
                "location": "text", "cell": "int", "side": "text", "risk_weight": "double"}]'
            ),
            recursive := true
        ) as chosen_factor
),

entries as (
    select
        f.id,
        m.entry_id,
        m.share,
        null as weight_source
    from sbm_tenor_mapping as m
    inner join chosen as f using (risk_class, measure, bucket, name, location, cell)
    where m.portfolio = $portfolio

    union all

    select
        f.id,
        e.entry_id,
        1 as share,
        null as weight_source
    from risk_entry as e
    inner join chosen as f
        on
            e.risk_class = f.risk_class and e.bucket = f.bucket and e.factor_name = f.name
            and e.measure = concat_ws('_', f.measure, f.side)
    where f.measure in ('curvature', 'notional') and not e.is_left_out and not e.is_exempt

    union all

    select
        f.id,
        e.entry_id,
        1 as share,
        e.weight_source
    from drc_position as e
    inner join chosen as f using (risk_class, bucket, name, risk_weight)
    where e.portfolio = $portfolio
),

weighted as (
    select
        e.*,
        k.given_entry_id,
        e.share * coalesce(k.index_weight, 1) as part
    from entries as e
    inner join risk_entry as k on e.entry_id = k.entry_id
),

-- Only narrow columns are aggregated, since a factor may have millions of rows.
totals as (
    select
        e.id,
        count(*) as count,
        exact_sum(r.effective_amount * e.part) as total,
        arg_max(
            struct_pack(r.row_id, e.entry_id), (abs(r.effective_amount * e.part), -abs(r.row_id)), $most
        ) as largest
    from risk_amount as r
    inner join weighted as e on r.entry_id = e.given_entry_id
    semi join risk_membership as m on r.by_value is not distinct from m.by_value and m.portfolio = $portfolio
    group by e.id
),

largest as (
    select
        id,
        count,
        total,
        unnest(largest, recursive := true) as largest_row
    from totals
)

select
    l.id,
    l.count,
    l.total,
    r.*,
    e.share,
    e.weight_source,
    r.effective_amount * e.share as value,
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
    a.reason as adjustment_reason,
    a.source as adjustment_source,
    t.unit,
    t.unit_source,
    case when c.pnl_up is not null then to_json(c) end as shocked, -- noqa: RF02
    case when j.row_id is not null then to_json(j) end as position -- noqa: RF02
from largest as l
inner join risk_row as r using (row_id, entry_id)
inner join entries as e using (id, entry_id)
left join input_fx_rate as x on r.amount_currency = x.currency
left join sbm_position_value as v on r.row_id = v.row_id
left join input_girr_sensitivity as d on r.row_id = d.row_id
left join drc_gross_jtd as h on r.row_id = h.row_id
left join risk_treatment as t on r.given_entry_id = t.entry_id
left join risk_issuer as i on r.is_known_issuer and r.name = i.issuer
left join input_adjustment as a on r.adjustment_line = a.line
left join risk_cvr as c on r.row_id = c.row_id
left join risk_jtd as j on r.row_id = j.row_id
left join drc_tranche_weight as w on r.entry_id = w.entry_id
{%- if is_netted %}
left join input_risk_record as k on r.row_id = k.rowid
{%- endif %}
order by abs(r.effective_amount * e.share) desc, abs(r.row_id) asc
