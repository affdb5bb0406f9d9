-- A securitisation sheet's rows, as far as their spelling must agree with a risk table's.
select
    'DRC_SNC' as risk_class,
    {{ tranche_bucket() }} as bucket,
    {{ tranche_name() }} as name
from {{ database }}input_tranche
