-- The tables of history.duckdb. position orders the runs, and tells two of one date apart.
create table history_run as
select * exclude (number) from gathered.run
order by position;
comment on table history_run is 'Each run, with the change in capital and what else changed. Grain: position.';
{%- for name, meaning, grain in (
    ("total", "Capital and its parts", ""),
    ("charge", "Every charge", ", risk_class, measure"),
    ("bucket", "Every bucket", ", netting_group, risk_class, measure, bucket, scenario"),
) %}

create table history_{{ name }} as
select
    r.as_of,
    r.position,
    r.run_id,
    g.* exclude (number) -- noqa: RF02
from gathered.{{ name }} as g
inner join gathered.run as r on g.number = r.number
order by all;
comment on table history_{{ name }} is
'{{ meaning }}. Grain: position, portfolio{{ grain }}.';
{%- endfor %}
