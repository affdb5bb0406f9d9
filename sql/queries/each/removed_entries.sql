-- The book's entries of the names that a candidate takes rows from. Default risk nets with them.
with own as (
    select e.* from {{ base }}.risk_entry as e
    semi join removed_entry as x on e.given_entry_id = x.entry_id
)

select e.* from {{ base }}.risk_entry as e
semi join own using (risk_class, name)
