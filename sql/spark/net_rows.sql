-- Spark SQL: net a risk table where it lies. Nothing is interpreted here: keys stay as they were written, and the
-- ordinary loader checks and cleans the netted rows.
-- What is not linear stays apart: each maturity and sign of a jump-to-default amount, and each sign of a notional.
-- An amount that is not a plain number is never summed. Its text becomes a key, with its file.
-- Columns go by position, so that no heading reaches this SQL.
{%- set keys = keys + operands | list %}
{%- set written = "cast(c%d as string)" % amount if amount is not none else "cast(null as string)" %}
with texts as (
    select
        {%- for at, text in texts.items() %}
        {{ text }} as c{{ at }},
        {%- endfor %}
        {%- for at, text in operands.items() %}
        {{ text }} as c{{ at }},
        {%- endfor %}
        -- A row whose amount is worked out from its operands nets with no other.
        case when {{ needs_operands if operands else "false" }} then monotonically_increasing_id() end as row_key,
        {{ written }} as amount_text,
        {%- if is_exact %}
        cast(c{{ amount }} as double) as amount,
        {%- else %}
        case
            {%- if is_comma %}
            when {{ written }} rlike '^[-+]?[1-9][0-9]?[0-9]?,[0-9][0-9][0-9]$' then null
            when {{ written }} rlike '^[-+]?[0-9]+(,[0-9]+)?$'
            {%- else %}
            when {{ written }} rlike '^[-+]?[0-9]+([.][0-9]+)?([eE][-+]?[0-9]+)?$'
            {%- endif %}
                then cast(replace({{ written }}, ',', '.') as double)
        end as amount,
        {%- endif %}
        {{ "input_file_name()" if spark_input.has_files else "cast(null as string)" }} as lake_file,
        {{ "c%d is not null" % (spark_input.types | length - 1) if spark_input.is_text else "false" }} as is_ragged
    from {{ rows }}
    where {% for _ in spark_input.types %}{{ " or " if not loop.first }}c{{ loop.index0 }} is not null{% endfor %}
),

typed as (
    select
        {%- for at in keys %}
        c{{ at }},
        {%- endfor %}
        row_key,
        {%- if maturity is not none %}
        c{{ maturity }} as stated_maturity,
        {%- endif %}
        not coalesce(lower(c{{ measure }}) rlike 'delta|vega|curvature|notional', false) as keeps_maturity,
        not coalesce(lower(c{{ measure }}) rlike 'delta|vega|curvature', false) as keeps_sign,
        amount_text,
        case when abs(amount) <= {{ most }} then amount end as amount,
        lake_file,
        is_ragged
    from texts
)

select
    {%- for at in keys %}
    c{{ at }},
    {%- endfor %}
    row_key,
    {%- if maturity is not none %}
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
    {%- for at in keys %}
    c{{ at }},
    {%- endfor %}
    row_key,
    {%- if maturity is not none %}
    case when keeps_maturity then stated_maturity end,
    {%- endif %}
    keeps_maturity,
    case when keeps_sign then amount < 0 end,
    case when amount is null then coalesce(amount_text, '') end,
    case when amount is null or is_ragged then lake_file end,
    is_ragged
