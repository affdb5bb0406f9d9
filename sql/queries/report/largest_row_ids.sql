-- Of the list $charges, the $most rows of risk_row with the largest effective amounts in default risk, and as many in
-- the others. A positions sheet has sheets of its own.
with entries as (
    select
        entry_id,
        given_entry_id,
        charge_measure = 'jtd' as is_jtd,
        coalesce(index_weight, 1) as weight
    from risk_entry
    where
        list_contains($charges, risk_class || ' ' || charge_measure) and not is_left_out
        and ({{ is_of_risk_table("entry_id") }} or charge_measure != 'curvature')
),

sizes as materialized (
    select
        a.row_id,
        e.entry_id,
        e.is_jtd,
        abs(a.effective_amount * e.weight) as size
    from risk_amount as a
    inner join entries as e on a.entry_id = e.given_entry_id
)

(
    select * from sizes
    where is_jtd
    order by size desc, {{ order_read("row_id") }} asc
    limit $most
)
union all
(
    select * from sizes
    where not is_jtd
    order by size desc, {{ order_read("row_id") }} asc
    limit $most
)
