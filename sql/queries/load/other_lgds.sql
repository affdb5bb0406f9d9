-- The positions whose label is not the rulebook's LGD, as a decimal or in percent.
with stated as (
    select
        r.source_id,
        r.source_row,
        s.lgd,
        try_cast(replace(trim(r.label, ' %'), ',', '.') as double) as written
    from ({{ cells }}) as r
    inner join rule_seniority as s on r.seniority = s.seniority
    where r.amount is null and r.risk_class = 'DRC_NS'
)

select * from stated
where least(abs(written - lgd), abs(written / 100 - lgd)) > 1e-9
