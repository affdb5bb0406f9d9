-- Each step of each charge, in the order of the standard's text. It has the view and the sheet that hold the step, a
-- query to paste, and the SQL that calculates it.
-- Grain: calculation, step. Source: the paragraph of each step.
with charges as (
    select distinct
        risk_class,
        measure,
        position,
        case when measure in ('jtd', 'notional') then risk_class else risk_class || ' ' || measure end as calculation
    from capital_charge
),

-- What each charge is made from, since a workbook's sheets have steps of their own.
origins as (
    select
        risk_class,
        charge_measure as measure,
        bool_or({{ is_of_workbook("entry_id") }}) as has_sheets,
        bool_or({{ is_of_risk_table("entry_id") }}) as has_rows,
        bool_or(notch is not null) as has_tranches
    from risk_entry
    group by risk_class, charge_measure
),

steps as (
    select
        c.*,
        s.* exclude (position), -- noqa: RF02
        row_number() over (partition by c.calculation order by s.position) as step
    from charges as c
    inner join origins as o on c.risk_class = o.risk_class and c.measure = o.measure
    inner join audit_guide_step as s on list_contains(s.measures, c.measure)
    where
        case s.only_if
            when 'positions' then o.has_sheets
            when 'positions alone' then not o.has_rows
            when 'rows' then o.has_rows
            when 'names' then c.risk_class != 'GIRR'
            when 'holdings alone' then c.risk_class = 'DRC_NS' and not o.has_rows
            when 'not holdings alone' then c.risk_class != 'DRC_NS' or o.has_rows
            when 'rated tranches' then o.has_tranches
            else true
        end
),

filled as (
    select
        s.*,
        printf('risk_class = ''%s''', s.risk_class) as of_class,
        printf('risk_class = ''%s'' and measure = ''%s''', s.risk_class, s.measure) as of_charge,
        case when len(r.separate_columns) > 0 then 'netting_group, ' else '' end as of_group
    from steps as s
    cross join input_run as r
)

select
    calculation,
    step::integer as step,
    title,
    coalesce(json_extract_string(sources, '$."' || calculation || '"'), source) as source,
    "view", -- noqa: RF06
    step || ' ' || title as sheet,
    replace(
        replace(replace(replace(query, '{book}', 'portfolio = ''(all)'''), '{class}', of_class), '{charge}', of_charge),
        '{group}', of_group
    ) as query,
    definition,
    meaning
from filled
order by position, step
