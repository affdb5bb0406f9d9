-- An export fills the cells that a row does not use with 0. So beside CVRs or shocked values, that amount is blank.
update input_risk_record set amount = null
where amount = 0 and rowid in (select o.row_id from input_operand as o where coalesce(o.cvr_up, o.pnl_up) is not null) -- noqa: LT09
