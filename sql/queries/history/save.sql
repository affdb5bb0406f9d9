-- The tables of history.duckdb. position orders the runs, and tells two of one date apart.
create table history_run as
select * exclude (number) from gathered.run
order by position;
comment on table history_run is 'Each run, with the change in capital and what else changed. Grain: position.';

create temp table tree as
with recursive levels as (
    select
        number,
        portfolio,
        parent,
        0 as level
    from gathered.total
    where parent is null
    union all
    select
        t.number,
        t.portfolio,
        t.parent,
        l.level + 1 as level
    from gathered.total as t
    inner join levels as l on t.number = l.number and t.parent = l.portfolio and t.portfolio != l.portfolio
)

select * from levels;
{%- for name, table, meaning, grain in (
    ("total", "total", "Capital and its parts", "portfolio"),
    ("charge", "charge", "Every charge", "portfolio, risk_class, measure"),
    ("bucket", "bucket", "Every bucket", "portfolio, netting_group, risk_class, measure, bucket, scenario"),
    ("limit", "limits", "Every limit, and its use", "one row a limit"),
    ("contribution", "contribution", "Contributions to the whole book", "portfolio, risk_class, measure"),
    ("finding", "finding", "Every warning and note", "one row a finding"),
) %}

create table history_{{ name }} as
select
    r.as_of,
    r.position,
    r.run_id,
    g.* exclude (number){{ "," if name != "finding" }} -- noqa: RF02
    {%- if name != "finding" %}
    {%- if name != "total" %}
    t.parent,
    {%- endif %}
    t.level
    {%- endif %}
from gathered.{{ table }} as g
inner join gathered.run as r on g.number = r.number
{%- if name != "finding" %}
left join tree as t on g.number = t.number and g.portfolio = t.portfolio
{%- endif %}
order by all;
comment on table history_{{ name }} is
'{{ meaning }}. Grain: position, {{ grain }}.';
{%- endfor %}
