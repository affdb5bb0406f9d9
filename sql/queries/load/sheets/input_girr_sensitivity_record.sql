-- Only the asset Bond takes part in curvature.
select
    source_id,
    source_row,
    unnest([
        case when asset != 'Bond' and asset ilike '%bond%' then [
            'warning', 'asset-like-bond', 'asset',
            'asset "' || asset || '" is not Bond, so its delta stays out of curvature'
        ] end
    ]) as fault
from sheet
