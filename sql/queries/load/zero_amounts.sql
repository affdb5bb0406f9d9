-- An export fills the cells that a row does not use with 0. So beside CVRs or shocked values, that amount is blank.
update input_risk_record set amount = null
from input_operand as o
where input_risk_record.rowid = o.row_id and input_risk_record.amount = 0 and coalesce(o.cvr_up, o.pnl_up) is not null
