-- The run's date, currency and settings as one typed row, for the other steps to join.
-- Grain: one row. Source: the paragraphs of rule_setting.
-- Stored: most steps join it, and each would plan it anew.
select
    r.as_of,
    coalesce(nullif(c.variant_of, ''), r.currency) as reporting_currency,
    max(s.value) filter (where s.key = 'girr_sqrt2')::boolean as girr_sqrt2,
    max(s.value) filter (where s.key = 'fx_sqrt2')::boolean as fx_sqrt2,
    max(s.value) filter (where s.key = 'covered_bond_relief')::boolean as covered_bond_relief,
    max(s.value) filter (where s.key = 'girr_curvature_floor')::boolean as girr_curvature_floor,
    max(s.value) filter (where s.key = 'parameter_sheets')::boolean as parameter_sheets,
    max(s.value) filter (where s.key = 'securitisation_sheet')::boolean as securitisation_sheet,
    max(s.value) filter (where s.key = 'relief_divisor')::double as relief_divisor,
    max(s.value) filter (where s.key = 'girr_curvature_shock')::double as girr_curvature_shock,
    max(s.value) filter (where s.key = 'fx_curvature_divisor')::double as fx_curvature_divisor,
    max(s.value) filter (where s.key = 'vega_risk_weight')::double as vega_risk_weight,
    max(s.value) filter (where s.key = 'vega_base_horizon')::double as vega_base_horizon,
    max(s.value) filter (where s.key = 'vega_weight_cap')::double as vega_weight_cap,
    max(s.value) filter (where s.key = 'drc_maturity_floor')::double as drc_maturity_floor,
    max(s.value) filter (where s.key = 'drc_horizon')::double as drc_horizon,
    max(s.value) filter (where s.key = 'days_per_year')::double as days_per_year,
    max(s.value) filter (where s.key = 'sbm_multiplier')::double as sbm_multiplier,
    max(s.value) filter (where s.key = 'capital_multiplier')::double as capital_multiplier,
    max(s.value) filter (where s.key = 'rwa_multiplier')::double as rwa_multiplier,
    max(s.value) filter (where s.key = 'tranche_capital_ratio')::double as tranche_capital_ratio,
    max(s.value) filter (where s.key = 'tranche_thickness_cap')::double as tranche_thickness_cap,
    max(s.value) filter (where s.key = 'fx_cross_divisor')::double as fx_cross_divisor
from input_run as r
cross join rule_setting as s
left join rule_currency as c on r.currency = c.currency
group by r.as_of, r.currency, c.variant_of
