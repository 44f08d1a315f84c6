-- What concerns no one contest, such as the accounts, is recorded under this number.
INSERT INTO contests (number, name) VALUES (0, '');

CREATE INDEX entries_by_contest ON entries (contest);

-- When the participant began their window.
ALTER TABLE participants ADD COLUMN started INTEGER;
ALTER TABLE participants ADD COLUMN messages_read INTEGER NOT NULL DEFAULT 0;
INSERT INTO participants (contest, account, extra_minutes, messages_read)
    SELECT 1, number, 0, messages_read FROM accounts WHERE messages_read > 0
    ON CONFLICT DO UPDATE SET messages_read = excluded.messages_read;
ALTER TABLE accounts DROP COLUMN messages_read;

-- JSON: a list of names.
ALTER TABLE accounts ADD COLUMN groups TEXT NOT NULL DEFAULT '[]';
ALTER TABLE accounts ADD COLUMN is_disabled INTEGER NOT NULL DEFAULT 0;
ALTER TABLE accounts ADD COLUMN is_unranked INTEGER NOT NULL DEFAULT 0;
-- It registered itself on a site of several contests, and so enters only those that are open.
ALTER TABLE accounts ADD COLUMN is_guest INTEGER NOT NULL DEFAULT 0;

-- The rejudging that `proposed` is part of, such as `problem/NAME`.
ALTER TABLE entries ADD COLUMN rejudging TEXT;
UPDATE entries SET rejudging = 'problem/' || problem WHERE proposed IS NOT NULL;

-- The rulings that are in force. The audit log also has those that were undone.
CREATE TABLE rulings (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    contest INTEGER NOT NULL REFERENCES contests,
    time INTEGER NOT NULL,
    judge INTEGER NOT NULL REFERENCES accounts,
    -- The contestant whom it is about. Null for a rejudging.
    account INTEGER REFERENCES accounts,
    -- JSON.
    decision TEXT NOT NULL,
    reason TEXT NOT NULL
) STRICT;

-- The results that a rejudging has replaced, which undoing it brings back.
CREATE TABLE replaced_work (
    ruling INTEGER NOT NULL REFERENCES rulings ON DELETE CASCADE,
    entry INTEGER NOT NULL REFERENCES entries,
    work INTEGER NOT NULL UNIQUE REFERENCES work,
    PRIMARY KEY (entry, ruling)
) STRICT;

CREATE INDEX replaced_work_by_ruling ON replaced_work (ruling);
