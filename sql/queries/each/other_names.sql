-- Bring in the other names of each bucket that a candidate touches.
create table own_bucket as
select distinct
    portfolio,
    netting_group,
    risk_class,
    measure,
    bucket
from own_name;

-- In delta and vega they are one summed name, in the candidate and in its twin alike.
insert into sbm_factor by name
with book as (
    select
        f.risk_class,
        f.netting_group,
        f.measure,
        f.bucket,
        f.rule_bucket,
        lower(f.location) as place,
        f.cell,
        count(*) as factor_count,
        exact_sum(f.weighted_sensitivity) as total
    from {{ base }}.sbm_factor as f
    semi join own_bucket as b using (risk_class, measure, bucket)
    where f.portfolio = '(all)'
    group by all
),

twins as (
    select
        substr(portfolio, 2) as portfolio,
        netting_group,
        risk_class,
        measure,
        bucket,
        lower(location) as place,
        cell,
        count(*) as factor_count,
        exact_sum(weighted_sensitivity) as total
    from sbm_factor
    where starts_with(portfolio, chr(31))
    group by all
),

spellings as (
    select
        lower(location) as place,
        min(location) as location
    from sbm_factor
    group by all
)

select
    unnest([b.portfolio, chr(31) || b.portfolio]) as portfolio,
    b.netting_group,
    k.risk_class,
    k.measure,
    k.bucket,
    k.rule_bucket,
    chr(31) as name,
    coalesce(s.location, k.place) as location,
    k.cell,
    k.total - coalesce(t.total, 0) as weighted_sensitivity
from own_bucket as b
inner join book as k using (risk_class, measure, bucket, netting_group)
left join twins as t using (portfolio, netting_group, risk_class, measure, bucket, place, cell)
left join spellings as s on k.place = s.place
where k.factor_count > coalesce(t.factor_count, 0);

-- In curvature their sums are the book's less the twin's.
create table curvature_sum as
with own as (
    select * from sbm_curvature_sum
)

select
    o.* replace (
        {%- for sum in ("factor_count", "cvr_sum", "positive_sum", "negative_sum", "positive_squares") %}
        o.{{ sum }} + (coalesce(b.{{ sum }}, 0) - coalesce(t.{{ sum }}, 0)) as {{ sum }}{{ "," if not loop.last }}
        {%- endfor %}
    )
from own as o
left join own as t
    on
        chr(31) || o.portfolio = t.portfolio and o.netting_group = t.netting_group and o.risk_class = t.risk_class
        and o.bucket = t.bucket and o.side = t.side
left join {{ base }}.sbm_curvature_side as b
    on
        b.portfolio = '(all)' and b.scenario = 'medium' and o.netting_group = b.netting_group
        and o.risk_class = b.risk_class and o.bucket = b.bucket and o.side = b.side;

create or replace view sbm_curvature_sum as select * from curvature_sum
