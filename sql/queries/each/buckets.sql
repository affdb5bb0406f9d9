-- Each candidate's buckets as they would be: those that it touches, and the book's others in the same charges.
create table own_charge as
select distinct
    portfolio,
    netting_group,
    risk_class,
    measure
from own_bucket;

-- The summed name misses only how the other names diversify among themselves, which the twin shows.
create or replace table sbm_bucket as
with corrected as (
    select
        o.* replace (
            case
                when o.measure = 'curvature' or t.k_b is null then o.k_squared
                when o.aggregation != 'correlated' then pow(o.k_b + (b.k_b - t.k_b), 2)
                else o.k_squared - ((b.s_b * b.s_b - b.k_squared) - (t.s_b * t.s_b - t.k_squared))
            end as k_squared
        )
    from sbm_bucket as o
    semi join own_bucket as c using (portfolio, netting_group, risk_class, measure, bucket)
    left join sbm_bucket as t
        on
            chr(31) || o.portfolio = t.portfolio and o.netting_group = t.netting_group and o.risk_class = t.risk_class
            and o.measure = t.measure and o.bucket = t.bucket and o.scenario = t.scenario
    left join {{ base }}.sbm_bucket as b
        on
            b.portfolio = '(all)' and o.netting_group = b.netting_group and o.risk_class = b.risk_class
            and o.measure = b.measure and o.bucket = b.bucket and o.scenario = b.scenario
)

select * replace (case when measure = 'curvature' then k_b else sqrt(greatest(k_squared, 0)) end as k_b)
from corrected

union all by name

select b.* replace (c.portfolio as portfolio)
from own_charge as c
inner join {{ base }}.sbm_bucket as b
    on
        b.portfolio = '(all)' and c.risk_class = b.risk_class and c.measure = b.measure
        and c.netting_group = b.netting_group
anti join own_bucket as o
    on
        c.portfolio = o.portfolio and c.netting_group = o.netting_group and c.risk_class = o.risk_class
        and c.measure = o.measure and b.bucket = o.bucket;

-- Default risk's totals simply add.
create or replace table drc_bucket_total as
with terms as (
    select
        t.* replace (ltrim(t.portfolio, chr(31)) as portfolio),
        case when starts_with(t.portfolio, chr(31)) then -1 else 1 end as sign
    from drc_bucket_total as t
    where t.portfolio != '(all)'

    union all by name

    select
        b.* replace (c.portfolio as portfolio),
        1 as sign
    from own_charge as c
    inner join {{ base }}.drc_bucket_total as b
        on b.portfolio = '(all)' and c.risk_class = b.risk_class and c.netting_group = b.netting_group
)

select
    portfolio,
    netting_group,
    risk_class,
    lower(bucket) as bucket,
    {%- for sum in ("net_long", "net_short", "weighted_long", "weighted_short") %}
    exact_sum(sign * {{ sum }}) as {{ sum }}{{ "," if not loop.last }}
    {%- endfor %}
from terms
group by all;

delete from risk_net
where portfolio = '(all)' or starts_with(portfolio, chr(31));

-- The same-Sector rule looks at the book's rows too.
insert into input_csr_sensitivity by name
with sectors as (
    select distinct
        sector,
        netting_group,
        bucket
    from {{ base }}.input_csr_sensitivity
)

select distinct
    c.portfolio as by_value,
    c.netting_group,
    s.bucket,
    s.sector
from own_charge as c
inner join sectors as s on c.risk_class = 'CSR_NS' and c.netting_group = s.netting_group
