-- The currencies whose rate neither an amount nor an issuer's size depends on.
select currency from input_fx_rate
except
select amount_currency from risk_entry
except
select unnest([i.market_cap_currency, s.currency]) as currency
from input_issuer as i
cross join rule_size as s
where i.market_cap > 0 and i.size is null
