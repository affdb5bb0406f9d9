-- The $most largest input rows behind each factor in the JSON list $factors, and what all its rows add up to.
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
    where e.charge_measure in ('curvature', 'notional') and not e.is_left_out and not e.is_exempt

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
        max(
            struct_pack(size := abs(r.effective_amount * e.part), earliness := -{{ order_read("r.row_id") }}, r.row_id, e.entry_id),
            $most
        ) as largest_rows
    from risk_amount as r
    inner join weighted as e on r.entry_id = e.given_entry_id
    where
        {{ in_portfolio("r.by_value", "$portfolio") }}
    group by e.id
),

largest as (
    select
        id,
        count,
        total,
        unnest(largest_rows, recursive := true) as largest_row
    from totals
)

select
    l.row_id,
    l.entry_id,
    e.share,
    e.weight_source,
    l.id,
    l.count,
    l.total
from largest as l
inner join entries as e using (id, entry_id)
