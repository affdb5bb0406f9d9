-- Stand-ins, on this connection alone, for the steps that a run of format 1 lacks. It had no groups or multipliers.
create temp view capital_group_charge as select * from capital_charge;

create temp view capital_multiplier as
select
    *,
    1 as sbm_multiplier,
    1 as capital_multiplier,
    {{ rwa_multiplier }}::double as rwa_multiplier
from capital_total
