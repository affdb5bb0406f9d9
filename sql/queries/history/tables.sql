-- Where the figures of many runs are gathered, each under the number of its run.
create table gathered.run (
    number integer, position integer, as_of date, folder varchar, run_id varchar, created_at varchar,
    currency varchar, rules varchar, change double, marks varchar, version integer, made_by varchar, signed_by varchar
);
create table gathered.limits (
    number integer, portfolio varchar, risk_class varchar, limit_amount double, used double, breached boolean
);
create table gathered.finding (
    number integer, level varchar, code varchar, message varchar, file varchar, sheet varchar, "row" bigint,
    "column" varchar, cell varchar
);
create table gathered.contribution (
    number integer, portfolio varchar, risk_class varchar, measure varchar, contribution double
);
create table gathered.total (
    number integer, portfolio varchar, parent varchar, total double, rwa double, sbm double, scenario varchar,
    drc double, rrao double
);
create table gathered.charge (
    number integer, portfolio varchar, risk_class varchar, measure varchar, low double, medium double, high double,
    charge_position integer
);
create table gathered.bucket (
    number integer, portfolio varchar, netting_group varchar, risk_class varchar, measure varchar, bucket varchar,
    scenario varchar, k_b double, s_b double, net_long double, net_short double, weighted_long double,
    weighted_short double
)
