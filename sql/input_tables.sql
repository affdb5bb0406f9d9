-- The input_ tables, which loaders fill and the steps read. The comment above each becomes its comment in the database.

-- The date, currency and rulebook of the run, and the columns of --by and --separate. Grain: one row.
create table input_run (
    as_of date, currency varchar, rules varchar, by_column varchar, by_columns varchar[], separate_columns varchar[]
);

-- The tree of a run with --by: each portfolio with those above it, from (all) down. Grain: portfolio.
create table input_portfolio (
    portfolio varchar, parent varchar, depth integer, path varchar[]
);

-- The groups of a run with --separate, each with its value in each column. Grain: netting_group.
create table input_group (
    netting_group varchar, levels varchar[]
);

-- Each sheet or file that was read, with its hash and row counts. Grain: source_id.
create table input_source (
    source_id integer, file varchar, sheet varchar, layout varchar, input_table varchar, sha256 varchar,
    rows_read bigint, rows_left_out bigint, first_row_id bigint, last_row_id bigint, first_row bigint
);

-- Where each file that a map read was, so that a trace can show its cells. Grain: source_id.
create table input_feed (
    source_id integer, path varchar, header_row bigint, encoding varchar
);

-- The text of each map, the files that it was tied to, and the flags whose tables it read. Grain: one row a map.
create table input_map (
    file varchar, text varchar, patterns varchar[], flags varchar[]
);

-- The text of each file of --sql, and what its headers asked for. Grain: name.
create table input_own_sql (
    name varchar, file varchar, text varchar, sha256 varchar, check_level varchar, sheet_title varchar
);

-- The rows of each --lookup. An empty one has a row with no source_row, for its headings. Grain: lookup, source_row.
create table input_lookup (
    lookup varchar, source_row bigint, cells varchar
);

-- Where each column of a source went. Grain: source_id, column_name.
create table input_column (
    source_id integer, column_name varchar, header varchar, letter varchar, is_label boolean
);

-- What became of each column of each table, under its heading in the file. Read it through audit_column.
-- Grain: source_id, position.
create table input_heading (
    source_id integer, position integer, heading varchar, used_as varchar, example varchar, mapped_heading varchar
);

-- The distinct keys of the risk tables, in known words. A key is all that a row says of its risk, but not its amount.
-- risk_key gives each its bucket. Grain: key_id.
create table input_key (
    key_id bigint, risk_class varchar, measure varchar, bucket varchar, name varchar, curve varchar, location varchar,
    tenor double, underlying_tenor double, seniority varchar, rating varchar, risk_weight double,
    amount_currency varchar, notch varchar, attachment double, detachment double, numbering varchar,
    given_bucket varchar, given_rating varchar, unit varchar, is_fx_cross boolean, exemption varchar,
    source_column varchar, name_spelling varchar, has_currency boolean, follows_kind boolean default false
);

-- The rows of the issuers file. A row with several ids stands once for each. risk_issuer has one for each issuer.
-- Grain: source_id, source_row, id.
create table input_issuer (
    source_id integer, source_row bigint, issuer varchar, id varchar, sector varchar, country varchar,
    market_cap double, market_cap_currency varchar, size varchar, rating varchar, rating_2 varchar, rating_3 varchar,
    exempt boolean, issuer_spelling varchar, id_spelling varchar, given_rating varchar, given_rating_2 varchar,
    given_rating_3 varchar, is_ticker boolean
);

-- What is wrong in the issuers file. It refuses only a run that needs the row. Grain: one row a fault.
create table input_issuer_fault (
    source_id integer, source_row bigint, issuer_spelling varchar, id_spelling varchar, code varchar, message varchar,
    column_name varchar
);

-- The names in each index, with their weights as decimals. Grain: source_id, source_row.
create table input_constituent (
    source_id integer, source_row bigint, index_name varchar, name varchar, weight double, bucket varchar,
    rating varchar, numbering varchar, index_spelling varchar, name_spelling varchar, given_rating varchar,
    own_spelling varchar, id_spellings varchar[], ticker_spellings varchar[]
);

-- What is wrong with an index. It is said only by a run that holds the index. Grain: one row a finding.
create table input_constituent_fault (
    index_spelling varchar, level varchar, code varchar, message varchar, file varchar, sheet varchar, "row" bigint,
    "column" varchar, cell varchar
);

-- The figures from which a risk-table row's amount is worked out, on the rows that need them. Grain: row_id.
create table input_operand (
    row_id bigint, key_id bigint, source_id integer, source_row bigint, volatility double, cvr_up double,
    cvr_down double, pnl_up double, pnl_down double, delta double, shock double, shock_down double, notional double,
    market_value double, jtd_pnl double, lgd double
);

-- The curvature rows that state no delta, and the delta rows of their trades. Grain: row_id.
create table input_trade (
    row_id bigint, key_id bigint, by_value varchar, netting_group varchar, trade varchar, day date
);

-- The lines of the adjustments file, each with the number of rows that it adjusts. Grain: line.
create table input_adjustment (
    line integer, factor double, reason varchar, until date, row_count bigint, source_id integer, source varchar,
    from_date date, requested_by varchar, approved_by varchar, ticket varchar, comment varchar, remarks varchar
);

-- What each line of the adjustments file selects. Grain: line, column_name.
create table input_condition (
    line integer, column_name varchar, value varchar
);

-- The input rows that an adjustment selects. Grain: row_id.
create table input_adjusted_row (
    row_id bigint, line integer
);

-- The limits on standalone capital, or on one risk class's part of it. Grain: source_row.
create table input_limit (
    portfolio varchar, risk_class varchar, limit_amount double, source_id integer, source_row bigint, from_date date,
    until date
);

-- The run that --previous found. Grain: one row, or none.
create table input_previous (
    as_of date, folder varchar, total double, seal varchar
);

-- The units that --unit gave for rows that state none. Grain: risk_class, measure.
create table input_unit (
    risk_class varchar, measure varchar, unit varchar
);

-- Each name or bucket that is read as another spelling of itself. Grain: what, text.
create table input_spelling (
    what varchar, text varchar, spelling varchar
);

-- The amounts and further columns of the risk tables. Read them through input_risk. Grain: one input row.
create table input_risk_record (
    key_id bigint, source_row bigint, maturity date, amount double, years_left double, by_value varchar,
    netting_group varchar
);

-- GIRR sensitivities sheets as written. Read them through input_girr_sensitivity. Grain: row_id.
create table input_girr_sensitivity_record (
    row_id bigint, source_id integer, source_file varchar, source_sheet varchar, source_row bigint, by_value varchar,
    asset varchar, currency varchar, tenor double, sensitivity double, netting_group varchar, amount_currency varchar,
    given_bucket varchar, bucket_word varchar, given_rating varchar
);

-- GIRR curvature positions sheets as written. Read them through input_girr_position. Grain: row_id.
create table input_girr_position_record (
    row_id bigint, source_id integer, source_file varchar, source_sheet varchar, source_row bigint, by_value varchar,
    security varchar, currency varchar, notional double, base_price double, price_up double, price_down double,
    netting_group varchar, amount_currency varchar, given_bucket varchar, bucket_word varchar, given_rating varchar
);

-- CSR sensitivities sheets as written. Read them through input_csr_sensitivity. Grain: row_id.
create table input_csr_sensitivity_record (
    row_id bigint, source_id integer, source_file varchar, source_sheet varchar, source_row bigint, by_value varchar,
    security varchar, sector varchar, bucket varchar, risk_weight double, tenor double, sensitivity double,
    netting_group varchar, amount_currency varchar, given_bucket varchar, bucket_word varchar, given_rating varchar
);

-- Default risk holdings sheets. Grain: row_id.
create table input_holding (
    row_id bigint, source_id integer, source_file varchar, source_sheet varchar, source_row bigint, by_value varchar,
    issuer varchar, security varchar, long_short varchar, bucket varchar, seniority varchar, lgd double,
    risk_weight double, notional double, market_value double, rating varchar, maturity date, years_left double,
    netting_group varchar, amount_currency varchar, given_bucket varchar, bucket_word varchar, given_rating varchar
);

-- Securitisation holdings sheets, with the points as decimals. Grain: row_id.
create table input_tranche (
    row_id bigint, source_id integer, source_file varchar, source_sheet varchar, source_row bigint, by_value varchar,
    long_short varchar, asset_class varchar, region varchar, market_value double, notch varchar, maturity date,
    seniority varchar, pool varchar, attachment double, detachment double, years_left double, netting_group varchar,
    amount_currency varchar, given_bucket varchar, bucket_word varchar, given_rating varchar
);

-- Weights and correlations from the workbooks' parameter sheets, as decimals. Grain: parameter and its keys.
create table input_parameter (
    parameter varchar, tenor_a double, tenor_b double, bucket_a varchar, bucket_b varchar, value double,
    source_id integer, source_row bigint, source varchar
);

-- Units of the reporting currency for one unit of another. Grain: currency.
create table input_fx_rate (
    currency varchar, rate double, source varchar
);

-- Each input that Spark netted, with its control totals. Grain: source_id.
create table input_lake (
    source_id integer, location varchar, lake_rows bigint, netted_rows bigint, amount double, absolute_amount double,
    rows_left_out bigint, amount_left_out double, spark_version varchar
);

-- What the loaders had to say. audit_finding has these and the rest. Grain: one row a finding.
create table input_finding (
    level varchar, code varchar, message varchar, file varchar, sheet varchar, "row" bigint, "column" varchar,
    cell varchar
);
