-- Each entry with the key that it comes from. Nothing is calculated from this.
-- Grain: entry_id. Source: MAR21.8-14, MAR21.98, MAR22.9.
select
    e.*,
    k.key_id,
    k.name_suffix
from risk_entry as e
left join risk_key as k on {{ key_of("e.entry_id") }} = k.entry_id
