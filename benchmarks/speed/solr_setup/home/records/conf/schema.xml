<?xml version="1.0" encoding="UTF-8"?>
<schema name="records" version="1.7">
  <fieldType name="key" class="solr.StrField" docValues="true" useDocValuesAsStored="false" sortMissingLast="true"/>
  <fieldType name="bytes" class="solr.BinaryField" indexed="false" docValues="false"/>
  <!-- No stemming and no stop words, so that hits can be compared. -->
  <fieldType name="words" class="solr.TextField" positionIncrementGap="100" multiValued="true" stored="false">
    <analyzer>
      <tokenizer name="standard"/>
      <filter name="lowercase"/>
      <filter name="englishPossessive"/>
      <filter name="asciiFolding"/>
    </analyzer>
  </fieldType>

  <uniqueKey>id</uniqueKey>
  <field name="id" type="key" docValues="false"/>
  <field name="source" type="bytes"/>
  <field name="title" type="key" multiValued="true" indexed="false" docValues="false"/>

  <field name="titles" type="words"/>
  <field name="subjects" type="words"/>
  <field name="others" type="words"/>

  <field name="author" type="key" multiValued="true"/>
  <field name="subject" type="key" multiValued="true"/>
  <field name="genre" type="key" multiValued="true" stored="false"/>
  <field name="series" type="key" multiValued="true" stored="false"/>
  <field name="language" type="key" multiValued="true"/>
  <field name="year" type="key"/>

  <!-- Only the core that does Sommaire's work has these. -->
  <dynamicField name="*_stored" type="words" stored="true" storeOffsetsWithPositions="true"/>
  <dynamicField name="*_facet" type="key" multiValued="true" stored="false"/>
</schema>
