<?xml version="1.0" encoding="UTF-8"?>
<!-- Neo4j's messages go to standard output, beside Java's, so that one file tells how a start went. -->
<Configuration status="ERROR">
  <Appenders>
    <Console name="console" target="SYSTEM_OUT">
      <PatternLayout pattern="%d %-5p %m%n"/>
    </Console>
  </Appenders>
  <Loggers>
    <Root level="INFO">
      <AppenderRef ref="console"/>
    </Root>
  </Loggers>
</Configuration>
