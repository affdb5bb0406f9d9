-- The $most input rows of the list $charges with the largest effective amounts.
-- A positions sheet has sheets of its own.
with entries as (
    select
        given_entry_id,
        coalesce(index_weight, 1) as weight
    from risk_entry
    where
        list_contains($charges, risk_class || ' ' || charge_measure) and not is_left_out
        and (entry_id >= 0 or charge_measure != 'curvature')
)

select a.row_id
from risk_amount as a
inner join entries as e on a.entry_id = e.given_entry_id
order by abs(a.effective_amount * e.weight) desc, abs(a.row_id) asc
limit $most
