-- Every input row with its contribution to capital and its labels, such as the trade. Of two columns with one name,
-- the later is shown with _1 after it.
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
        l.* exclude (row_id), -- noqa: RF02
        coalesce(c.amount_currency, r.currency) as amount_currency,
        i.sector as issuer_sector,
        i.country as issuer_country,
        i.rating as issuer_rating
    from capital_contribution as c
    left join input_label as l on c.row_id = l.row_id
    left join risk_issuer as i on c.name = i.issuer and c.risk_class in ('CSR_NS', 'CSR_SC', 'EQ', 'DRC_NS')
    cross join input_run as r
)

select * from labelled
