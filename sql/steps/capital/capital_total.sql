-- Capital and risk-weighted assets. The three scenarios' sums are before the multipliers; sbm, drc and rrao are
-- after them, and add up to the total. Groups that may not net are added, and the scenario is mixed where those that
-- have an SBM differ.
-- Grain: portfolio. Source: MAR11.6, MAR20.1, MAR20.4, MAR21.7.
{%- if is_separate %}
with sums as (
    select
        portfolio,
        {%- for part in ("sbm_low", "sbm_medium", "sbm_high", "drc", "rrao") %}
        exact_sum({{ part }}) as {{ part }},
        {%- endfor %}
        case
            when count(distinct scenario) filter (where sbm != 0) > 1 then 'mixed'
            else coalesce(min(scenario) filter (where sbm != 0), min(scenario))
        end as scenario,
        exact_sum(sbm) as sbm,
        min(rwa_multiplier) as rwa_multiplier
    from capital_multiplier
    group by portfolio
)
{% endif %}
select
    portfolio,
    sbm_low,
    sbm_medium,
    sbm_high,
    drc,
    rrao,
    scenario,
    sbm,
    sbm + drc + rrao as total,
    rwa_multiplier * (sbm + drc + rrao) as rwa
{% if is_separate %}from sums{% else %}from capital_multiplier{% endif %}
