-- How many input amounts each bucket of the portfolio $1 has.
select
    e.risk_class,
    e.charge_measure as measure,
    e.bucket,
    sum(n.row_count) as row_count
from risk_net as n
inner join risk_entry as e on n.entry_id = e.entry_id
inner join rule_charge as c on e.risk_class = c.risk_class and e.charge_measure = c.measure
where n.portfolio = $1 and not e.is_left_out
group by c.position, e.risk_class, e.charge_measure, e.bucket
order by c.position, try_cast(e.bucket as integer), e.bucket
