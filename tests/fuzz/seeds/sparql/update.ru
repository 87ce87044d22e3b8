PREFIX : <d#> INSERT DATA { _:a :p (1) GRAPH :g { :a :p 2 } } ; DELETE DATA { :a :p "x" } ;
WITH :g DELETE { ?a :p ?b } INSERT { GRAPH ?g { [] :p ?b } } USING :g USING NAMED :h WHERE { ?a ?g ?b } ;
DELETE WHERE { GRAPH ?g { ?a ?b ?c } } ; LOAD SILENT <f> INTO GRAPH :g ; CLEAR ALL ; DROP NAMED ;
CREATE GRAPH :g ; ADD DEFAULT TO :g ; MOVE GRAPH :g TO DEFAULT ; COPY :g TO :h
