-- All that a key says but its name. Nothing is calculated from this.
-- Grain: kind_id. Source: the input files.
select
    min(key_id) as kind_id,
    * exclude (key_id, name, name_spelling, follows_kind)
from input_key
group by all
