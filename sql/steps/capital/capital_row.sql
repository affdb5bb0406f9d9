-- Every input row with its contribution to capital and its labels, such as the trade. A label that has the name of
-- one of these columns is shown with _1 after it.
-- Grain: row_id, entry_id. Source: capital_contribution.
with labelled as (
    select
        c.row_id,
        c.entry_id,
        c.source_file,
        c.source_sheet,
        c.source_cell,
        c.portfolio,
        c.netting_group,
        c.risk_class,
        c.measure,
        c.bucket,
        c.name,
        c.tenor,
        c.amount,
        c.effective_amount,
        c.contribution,
        l.* exclude (row_id) -- noqa: RF02
    from capital_contribution as c
    left join input_label as l on c.row_id = l.row_id
)

select * from labelled
