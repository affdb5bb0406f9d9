-- The run's date, currency and settings as one typed row, for the other steps to join.
-- Grain: one row. Source: the paragraphs of rule_setting.
-- Stored: most steps join it, and each would plan it anew.
select
    r.as_of,
    coalesce(nullif(c.variant_of, ''), r.currency) as reporting_currency,
    {%- for key in switches %}
    max(s.value) filter (where s.key = '{{ key }}')::boolean as {{ key }},
    {%- endfor %}
    {%- for key in numbers %}
    max(s.value) filter (where s.key = '{{ key }}')::double as {{ key }}{{ "," if not loop.last }}
    {%- endfor %}
from input_run as r
cross join rule_setting as s
left join rule_currency as c on r.currency = c.currency
group by r.as_of, r.currency, c.variant_of
