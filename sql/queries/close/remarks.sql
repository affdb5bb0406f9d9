-- Move each line's first date and remarks from its conditions to the line itself.
update input_adjustment set
    {%- for name in names %}
    {{ name }} = r.cells['{{ name }}'],
    {%- endfor %}
    from_date = r.cells['from_date']::date
from (
    select
        line,
        {
            {%- for name in names %}
            '{{ name }}': string_agg(value, '; ' order by value) filter (where name = '{{ name }}'),
            {%- endfor %}
            'from_date': max(value) filter (where name = 'from_date')
        } as cells
    from remark
    group by line
) as r
where input_adjustment.line = r.line;

delete from input_condition
where column_name in (select r.column_name from remark as r)
