PRAGMA user_version = 1;
CREATE TABLE additions (
    position INTEGER PRIMARY KEY AUTOINCREMENT,
    key TEXT NOT NULL UNIQUE,
    home TEXT NOT NULL,
    addition TEXT NOT NULL
);
INSERT INTO additions VALUES (
    1,
    '5b1f0c9e7a3d2e41',
    '{"record_id":"old","book":{"title":"Les volcans","isbns":["9782070368228"],"volume":"1","author":"krafft","year":"1990","kind":"l"},"siblings":[{"title":"Les volcans atlas"}]}',
    '{"tables":[{"entries":[{"title":"La Terre","page":"7","children":[{"title":"Le magma","page":"9","info":"Katia Krafft","doubtful":true}]}],"volume":"1"}],"summary":"Résumé","by":"marie","origin":"photo.jpg","credit":"Abes","overrides":true,"imported":true,"made":1798000000}'
);
