-- A sheet's offshore currency goes to its onshore bucket (MAR21.14(4)), as a risk table's does in risk_key.
update input_girr_sensitivity set offshore_code = c.currency, currency = c.variant_of
from rule_currency as c
where input_girr_sensitivity.currency = c.currency and c.variant_of != '';

update input_girr_position set currency = c.variant_of
from rule_currency as c
where input_girr_position.currency = c.currency and c.variant_of != ''
