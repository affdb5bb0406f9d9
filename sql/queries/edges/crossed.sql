-- For each portfolio of this database, the edges on whose other side the portfolio $1 stood before.
with later as (
    {{ sides }}
),

earlier as (
    {{ earlier_sides }}
)

select
    a.portfolio,
    a.kind,
    a.netting_group,
    a.risk_class,
    a.measure,
    a.bucket,
    list(a.scenario order by list_position(['low', 'medium', 'high'], a.scenario)) as scenarios,
    b.side as side_before,
    a.side as side_after
from later as a
inner join earlier as b
    on
        a.netting_group = b.netting_group and a.risk_class = b.risk_class and a.measure = b.measure
        and a.bucket is not distinct from b.bucket and a.scenario = b.scenario and a.side != b.side
where b.portfolio = $1
group by all
order by all
