-- The pairs of factors in the buckets of the list $chosen, with the three scenarios side by side.
with pairs as (
    select
        * exclude (scenario, rho, term),
        {%- for scenario in ("low", "medium", "high") %}
        max(term) filter (where scenario = '{{ scenario }}') as term_{{ scenario }},
        max(rho) filter (where scenario = '{{ scenario }}') as {{ scenario }}{{ "," if not loop.last }}
        {%- endfor %}
    from sbm_pair
    where
        portfolio = getvariable('portfolio')
        and list_contains($chosen, concat_ws('/', risk_class, measure, bucket))
    group by all
)

select
    *,
    {%- for side in "ab" %}
    concat_ws(' / ', nullif(name_{{ side }}, ''), nullif(location_{{ side }}, ''), nullif(cell_label_{{ side }}, '')) as factor_{{ side }},
    {%- endfor %}
    tenor_correlation * basis_correlation as by_cell,
    list_contains($live, risk_class || ' ' || measure) as is_live
from pairs
order by
    not is_live, risk_class, measure, try_cast(bucket as integer), bucket,
    name_a, location_a, cell_a, name_b, location_b, cell_b, netting_group
