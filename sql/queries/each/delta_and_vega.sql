-- The totals of sbm_cell_total that each candidate touches, before and after it is added. A total is touched if the
-- candidate has a factor in its group, in whichever cell.
create or replace table changed_total as
with own as (
    select * from sbm_cell_total
),

touched_groups as (
    select distinct * exclude (rule_bucket, cell, total) from own
),

terms as (
    select
        b.* replace (g.portfolio as portfolio),
        true as is_book
    from touched_groups as g
    inner join {{ base }}.sbm_cell_total as b using (netting_group, risk_class, measure, bucket, shared, name, location)
    where b.portfolio = '(all)'
    union all by name
    select * from own
)

select
    * exclude (total, is_book),
    exact_sum(case when is_book then total else 0 end) as total_before,
    exact_sum(total) as total_after
from terms
group by all;

create or replace table candidate_product as
with changes as (
    select
        a.* exclude (name, location, cell, total_before, total_after), -- noqa: RF02
        a.cell as cell_a,
        b.cell as cell_b,
        exact_sum(a.total_before * b.total_before) as product_before,
        exact_sum(a.total_after * b.total_after) as product_after
    from changed_total as a
    inner join changed_total as b using (portfolio, netting_group, risk_class, measure, bucket, shared, name, location)
    where a.cell <= b.cell
    group by all
),

terms as (
    select b.* replace (o.portfolio as portfolio)
    from own_bucket as o
    inner join {{ base }}.sbm_shared_product as b using (netting_group, risk_class, measure, bucket)
    where b.portfolio = '(all)'
    union all by name
    select * from changes
)

select
    * exclude (product, product_before, product_after),
    coalesce(max(product), 0) - coalesce(max(product_before), 0) + coalesce(max(product_after), 0) as product
from terms
group by all;

create or replace table candidate_sum as
with changes as (
    select
        portfolio,
        netting_group,
        risk_class,
        measure,
        bucket,
        rule_bucket,
        exact_sum(case when shared = 'bucket' then total_after end) as s_b,
        exact_sum(case when shared = 'both' then abs(total_before) end) as absolute_before,
        exact_sum(case when shared = 'both' then abs(total_after) end) as absolute_after
    from changed_total
    group by all
),

book as (
    select * from {{ base }}.sbm_linear_sum
    where portfolio = '(all)'
)

select
    c.* exclude (absolute_before, absolute_after), -- noqa: RF02
    null::bigint as factor_count,
    coalesce(b.absolute_sum, 0) - c.absolute_before + c.absolute_after as absolute_sum
from changes as c
left join book as b using (netting_group, risk_class, measure, bucket);

create or replace view sbm_shared_product as select * from candidate_product;
create or replace view sbm_linear_sum as select * from candidate_sum
