-- How capital moves with each delta and vega factor's weighted sensitivity. The sum of rho x WS_l over the bucket
-- comes from the cell totals, so the step stays linear.
-- Grain: risk_class, measure, bucket, name, location, cell. Source: the derivative of MAR21.4(4).
with buckets as (
    select * from sbm_bucket_gradient
    where measure != 'curvature'
),

-- What each group's total adds to the correlation, by inclusion and exclusion.
coefficients as (
    select
        g.risk_class{{ with_group("g") }},
        g.measure,
        g.bucket,
        r.cell_a,
        r.cell_b,
        unnest(['bucket', 'name', 'location', 'both']) as shared,
        unnest([
            r.rho_other_both,
            r.rho_other_location - r.rho_other_both,
            r.rho_other_name - r.rho_other_both,
            r.rho_same - r.rho_other_name
            - case when c.has_location then r.rho_other_location - r.rho_other_both else 0 end
        ]) as coefficient
    from buckets as g
    inner join rule_rho as r
        on
            {{ same_measure("g", "r") }}
            and g.rule_bucket = r.rule_bucket and g.scenario = r.scenario
    inner join rule_charge as c on {{ same_measure("g", "c") }}
),

pulls as (
    select
        t.risk_class{{ with_group("t") }},
        t.measure,
        t.bucket,
        t.shared,
        t.name,
        t.location,
        c.cell_a as cell,
        exact_sum(c.coefficient * t.total) as pull
    from sbm_cell_total as t
    inner join coefficients as c
        on
            {{ same_measure("t", "c") }}
            and t.bucket = c.bucket and t.shared = c.shared and t.cell = c.cell_b{{ same_group("t", "c") }}
    where t.portfolio = '(all)'
    group by t.risk_class{{ by_group("t") }}, t.measure, t.bucket, t.shared, t.name, t.location, c.cell_a
),

factors as (
    select
        f.*,
        {%- for shared in ("bucket", "name", "location", "both") %}
        {{ "+ " if not loop.first }}coalesce(by_{{ shared }}.pull, 0){{ " as correlated_sum" if loop.last }}
        {%- endfor %}
    from sbm_factor as f
    {%- for shared, keys in (("bucket", ()), ("name", ("name",)), ("location", ("location",)), ("both", ("name", "location"))) %}
    left join pulls as by_{{ shared }}
        on
            by_{{ shared }}.shared = '{{ shared }}'{{ same_group("f", "by_" ~ shared) }}
            and {{ same_measure("f", "by_" ~ shared) }}
            {%- for key in ("bucket", "cell") + keys %}
            and f.{{ key }} = by_{{ shared }}.{{ key }}
            {%- endfor %}
    {%- endfor %}
    where f.portfolio = '(all)'
)

select
    f.*,
    g.per_s_b + g.per_k_b * case
        when g.aggregation != 'correlated' then sign(f.weighted_sensitivity)
        else coalesce(f.correlated_sum / nullif(g.k_b, 0), 0)
    end as gradient
from factors as f
inner join buckets as g
    on
        {{ same_bucket("f", "g") }}
