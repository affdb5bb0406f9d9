-- Every table and view of a run with its meaning: the guide, the six that answer most questions, then stage by stage.
with relations as (
    select
        table_name as step,
        'table' as kind,
        comment as meaning
    from duckdb_tables()
    where database_name = 'run'
    union all
    select
        if(schema_name = 'own', 'own.' || view_name, view_name) as step,
        'view' as kind,
        comment as meaning
    from duckdb_views()
    where database_name = 'run'
)

select * from relations
order by
    list_position(
        ['guide', 'capital_total', 'capital_charge', 'capital_row', 'sbm_bucket', 'drc_bucket', 'audit_finding'], step
    ) nulls last,
    list_position(
        ['input', 'rule', 'risk', 'sbm', 'drc', 'rrao', 'capital', 'return', 'audit'], split_part(step, '_', 1)
    ),
    step
