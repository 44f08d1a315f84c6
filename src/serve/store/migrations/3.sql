-- A contest is known by its file's name.
CREATE TABLE contests (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    -- Both are JSON. They are null until a server has first read the contest's file, and it then
    -- takes the freeze over from the tables `freezes` and `thaws`.
    settings TEXT,
    freeze TEXT
) STRICT;

-- All that version 2 stored belongs to this one.
INSERT INTO contests (number, name) VALUES (1, 'contest.toml');

-- The rows of a contest are in the order of its columns.
CREATE TABLE contest_problems (
    contest INTEGER NOT NULL REFERENCES contests,
    name TEXT NOT NULL,
    label TEXT NOT NULL,
    -- One that was taken out of a running contest stays here, so that its letter is not reused.
    is_listed INTEGER NOT NULL,
    -- A derived time limit in microseconds, from the contest's start on.
    fixed_time_limit INTEGER,
    -- Both are JSON: what its files said when they last loaded, and what has happened to it.
    facts TEXT NOT NULL,
    history TEXT NOT NULL,
    UNIQUE (contest, name)
) STRICT;

CREATE TABLE participants (
    contest INTEGER NOT NULL REFERENCES contests,
    account INTEGER NOT NULL REFERENCES accounts,
    extra_minutes INTEGER NOT NULL,
    PRIMARY KEY (contest, account)
) STRICT;

INSERT INTO participants SELECT 1, number, extra_minutes FROM accounts WHERE extra_minutes > 0;
ALTER TABLE accounts DROP COLUMN extra_minutes;

-- For a password that the site has made, 16 bits of a quick hash of it. Null for a chosen one.
ALTER TABLE accounts ADD COLUMN password_hint INTEGER;

ALTER TABLE messages ADD COLUMN contest INTEGER NOT NULL DEFAULT 1 REFERENCES contests;
ALTER TABLE entries ADD COLUMN contest INTEGER NOT NULL DEFAULT 1 REFERENCES contests;

-- An entry gets a new highest revision whenever its result may have changed, so that the site reads
-- only those. Trials get none, because they are deleted, and a number would then be used twice.
ALTER TABLE entries ADD COLUMN revision INTEGER NOT NULL DEFAULT 0;
CREATE INDEX entries_by_revision ON entries (revision);
CREATE INDEX trials_by_account ON entries (account) WHERE is_trial;

CREATE TRIGGER entry_added AFTER INSERT ON entries WHEN NOT new.is_trial BEGIN
    UPDATE entries SET revision = (SELECT max(revision) + 1 FROM entries) WHERE number = new.number;
END;

CREATE TRIGGER entry_rejudged AFTER UPDATE OF work ON entries BEGIN
    UPDATE entries SET revision = (SELECT max(revision) + 1 FROM entries) WHERE number = new.number;
END;

CREATE TRIGGER work_finished AFTER UPDATE OF finished ON work WHEN new.kind = 'problem' BEGIN
    UPDATE entries SET revision = (SELECT max(revision) + 1 FROM entries)
    WHERE work = new.number AND NOT is_trial;
END;

-- What the jury has done, and what edits to the files have changed.
CREATE TABLE audit_log (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    contest INTEGER NOT NULL REFERENCES contests,
    time INTEGER NOT NULL,
    -- Null where no account did it.
    account INTEGER REFERENCES accounts,
    text TEXT NOT NULL,
    -- JSON: the numbers of the entries that it concerns, in order.
    entries TEXT,
    -- It stays at the top of the Jury page until the jury has taken note of it.
    is_alert INTEGER NOT NULL
) STRICT;

CREATE INDEX alerts ON audit_log (contest) WHERE is_alert;

-- It has a row from a server's start until its clean stop.
CREATE TABLE running (since INTEGER NOT NULL) STRICT;
