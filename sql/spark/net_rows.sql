-- Spark SQL: net a risk table where it lies. Nothing is interpreted here: keys stay as they were written, and the
-- ordinary loader checks and cleans the netted rows.
-- What is not linear stays apart: each maturity and sign of a jump-to-default amount, and each sign of a notional.
-- An amount that is not a plain number is never summed. Its text becomes a key, with its file.
with typed as (
    select
        {%- for column in keys %}
        {{ column }},
        {%- endfor %}
        {%- if maturity %}
        {{ maturity }} as stated_maturity,
        {%- endif %}
        not coalesce(lower({{ measure }}) rlike 'delta|vega|curvature|notional', false) as keeps_maturity,
        not coalesce(lower({{ measure }}) rlike 'delta|vega|curvature', false) as keeps_sign,
        amount_text,
        case when abs(amount) <= {{ most }} then amount end as amount,
        lake_file,
        is_ragged
    from {{ rows }}
)

select
    {%- for column in keys %}
    {{ column }},
    {%- endfor %}
    {%- if maturity %}
    case when keeps_maturity then stated_maturity end as maturity,
    {%- endif %}
    keeps_maturity,
    case when keeps_sign then amount < 0 end as is_negative,
    case when amount is null then coalesce(amount_text, '') end as lake_text,
    is_ragged,
    -- One of the group's files. The least name itself would make Spark sort all rows, which doubles its time.
    min(xxhash64(lake_file)) as file_hash,
    count(*) as lake_rows,
    sum(cast(amount as decimal(38, 12))) as amount,
    sum(abs(amount)) as absolute_amount,
    bool_or(amount != rint(amount)) as has_fractions
from typed
group by
    {%- for column in keys %}
    {{ column }},
    {%- endfor %}
    {%- if maturity %}
    case when keeps_maturity then stated_maturity end,
    {%- endif %}
    keeps_maturity,
    case when keeps_sign then amount < 0 end,
    case when amount is null then coalesce(amount_text, '') end,
    case when amount is null or is_ragged then lake_file end,
    is_ragged
