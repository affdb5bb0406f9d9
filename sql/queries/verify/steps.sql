-- What each step took in, used and left out, and why. Rows and amounts in must equal those used plus those left out.
{%- macro flow(step, side, rows, amount) %}
    select
        '{{ step }}' as step,
        '{{ side }}' as side,
        sum({{ rows }}) as row_count,
        exact_sum({{ amount }}) as amount,
        sum(abs({{ amount }})) as absolute_amount
{%- endmacro %}
with entries as (
    select
        n.*,
        e.charge_measure,
        e.is_left_out
    from risk_net as n
    left join risk_entry as e on n.entry_id = e.entry_id
    where n.portfolio = '(all)'
),

flows as (
    {%- set whole = "portfolio = '(all)'" %}
    {%- set has_desks = "exists (select 1 from input_portfolio)" %}
    {%- set first_level = "portfolio in (select tree.path[2] from input_portfolio as tree)" %}
    {%- set linear = "charge_measure in ('delta', 'vega')" %}
    {%- set listed = [
        ("risk_net", "in", "1", "effective_amount", "risk_row", "true"),
        ("risk_net", "used", "row_count", "amount", "entries", "true"),
        ("desks", "in", "row_count", "amount", "entries", has_desks),
        ("desks", "used", "row_count", "amount", "risk_net", first_level),
        ("desks", "left out", "1", "effective_amount", "risk_amount", has_desks ~ " and by_value is null"),
        ("sbm_tenor_mapping", "in", "null", "amount", "entries", linear),
        ("sbm_tenor_mapping", "used", "null", "mapped_amount", "sbm_tenor_mapping", whole),
        ("sbm_tenor_mapping", "left out", "null", "amount", "entries", linear ~ " and is_left_out"),
        ("sbm_net_sensitivity", "in", "null", "mapped_amount", "sbm_tenor_mapping", whole),
        ("sbm_net_sensitivity", "used", "null", "net_sensitivity", "sbm_net_sensitivity", whole),
        ("sbm_bucket", "in", "null", "weighted_sensitivity", "sbm_weighted_sensitivity", whole),
        ("sbm_bucket", "used", "null", "s_b", "sbm_bucket", whole ~ " and scenario = 'medium' and side is null"),
        ("sbm_curvature_factor", "in", "null", "amount", "entries", "charge_measure = 'curvature'"),
        ("sbm_curvature_factor", "used", "null", "amount_up", "sbm_curvature_factor", whole),
        ("sbm_curvature_factor", "used", "null", "amount_down", "sbm_curvature_factor", whole),
        ("sbm_curvature_factor", "left out", "null", "amount", "entries", "charge_measure = 'curvature' and is_left_out"),
        ("drc_bucket_total", "in", "null", "amount", "entries", "charge_measure = 'jtd'"),
        ("drc_bucket_total", "used", "null", "net_long - net_short", "drc_bucket_total", whole),
        ("rrao_bucket", "in", "null", "amount", "entries", "charge_measure = 'notional'"),
        ("rrao_bucket", "used", "null", "gross_notional", "rrao_bucket", whole),
        ("rrao_bucket", "left out", "null", "exempt_notional", "rrao_bucket", whole ~ " and exempt_notional > 0"),
    ] %}
    {%- for step, side, rows, amount, source, condition in listed %}
    {{- flow(step, side, rows, amount) }},
        {{ loop.index }} as position
    from {{ source }}
    where {{ condition }}
    {%- if not loop.last %}
    union all
    {%- endif %}
    {%- endfor %}
)

select
    step,
    {%- for side in ("in", "used", "left out") %}
    sum(row_count) filter (where side = '{{ side }}') as rows_{{ side | replace(" ", "_") }},
    sum(amount) filter (where side = '{{ side }}') as amount_{{ side | replace(" ", "_") }},
    {%- endfor %}
    sum(absolute_amount) as absolute_amount,
    case step
        when 'desks' then 'a Bond delta term in a desk with no position in its currency'
        when 'rrao_bucket' then 'an exemption from the add-on'
        else 'a factor that the standard does not have'
    end as reason
from flows
where amount is not null
group by step
order by min(position)
