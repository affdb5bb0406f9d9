-- Room for what each shape of key means: its words, the column of its name, the numbers that it uses, and its faults.
create or replace temp table key_shape (
    shape_id bigint,
    {%- for name in words %}
    {{ name }} varchar,
    {%- endfor %}
    name_column varchar
    {%- for name in numbers %},
    uses_{{ name }} boolean
    {%- endfor %}
);

create or replace temp table key_fault (shape_id bigint, level varchar, column_name varchar, fault varchar)
