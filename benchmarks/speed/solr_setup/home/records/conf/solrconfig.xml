<?xml version="1.0" encoding="UTF-8"?>
<!-- A lone core that is loaded in bulk needs no update log, and commits once. -->
<config>
  <luceneMatchVersion>9.12</luceneMatchVersion>
  <schemaFactory class="ClassicIndexSchemaFactory"/>
  <indexConfig>
    <ramBufferSizeMB>256</ramBufferSizeMB>
  </indexConfig>
  <query>
    <filterCache size="512" autowarmCount="0"/>
    <queryResultCache size="512" autowarmCount="0"/>
    <documentCache size="8192"/>
    <enableLazyFieldLoading>true</enableLazyFieldLoading>
    <queryResultWindowSize>20</queryResultWindowSize>
  </query>
  <requestDispatcher>
    <httpCaching never304="true"/>
  </requestDispatcher>
  <requestHandler name="/select" class="solr.SearchHandler">
    <lst name="defaults">
      <str name="defType">edismax</str>
      <str name="df">titles</str>
      <str name="q.op">AND</str>
      <str name="fl">id,title,author,subject,language,year</str>
      <str name="omitHeader">true</str>
      <str name="indent">false</str>
    </lst>
  </requestHandler>
</config>
