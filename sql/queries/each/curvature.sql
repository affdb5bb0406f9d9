-- The sums of sbm_curvature_sum, with each candidate's CVRs added to the book's of the same names.
{%- set sums = {
    "cvr_sum": "CVR", "positive_sum": "greatest(CVR, 0)", "negative_sum": "least(CVR, 0)",
    "positive_squares": "greatest(CVR, 0) * greatest(CVR, 0)",
} %}
create or replace table candidate_curvature as
with book_factors as (
    select * from {{ base }}.sbm_curvature_factor
    where portfolio = '(all)'
),

book_sums as (
    select * from {{ base }}.sbm_curvature_sum
    where portfolio = '(all)'
),

cvrs as (
    select
        o.*,
        unnest(['up', 'down']) as side,
        unnest([coalesce(b.cvr_up, 0), coalesce(b.cvr_down, 0)]) as cvr_before,
        unnest([coalesce(b.cvr_up, 0) + o.cvr_up, coalesce(b.cvr_down, 0) + o.cvr_down]) as cvr_after
    from sbm_curvature_factor as o
    left join book_factors as b using (netting_group, risk_class, bucket, name)
)

select
    c.portfolio,
    c.netting_group,
    c.risk_class,
    c.bucket,
    c.rule_bucket,
    c.side,
    {%- for name, term in sums.items() %}
    coalesce(max(b.{{ name }}), 0) - exact_sum({{ term | replace("CVR", "c.cvr_before") }})
    + exact_sum({{ term | replace("CVR", "c.cvr_after") }}) as {{ name }},
    {%- endfor %}
    null::bigint as factor_count
from cvrs as c
left join book_sums as b using (netting_group, risk_class, bucket, side)
group by all;

create or replace view sbm_curvature_sum as select * from candidate_curvature
