-- Each line of a run's adjustments that holds on its date, with its conditions as pairs of a column and a value.
select
    a.line,
    a.factor,
    list([c.column_name, c.value] order by c.column_name, c.value) as conditions
from input_adjustment as a
inner join input_condition as c on a.line = c.line
cross join input_run as r
where {{ holds_on("a", "r.as_of") }}
group by a.line, a.factor
order by a.line
