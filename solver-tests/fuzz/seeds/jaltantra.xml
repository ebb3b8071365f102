<?xml version="1.0" encoding="UTF-8"?>
<root>
  <name>Two hamlets</name>
  <nodes>
    <defaultMinPressure>7.0</defaultMinPressure>
    <supplyHours>8.0</supplyHours>
    <source elevation="95.0" head="100.0" nodeID="1" nodeName="Tower"/>
    <node demand="2.0" elevation="83.0" nodeID="2" nodeName="Upper"/>
    <node elevation="60.0" nodeID="3" nodeName="Lower" minPressure="12.0"/>
  </nodes>
  <pipes>
    <defaultRoughness>140.0</defaultRoughness>
    <maxHeadLossPerKM>30.0</maxHeadLossPerKM>
    <pipe endNode="2" length="1000.0" pipeID="1" startNode="1"/>
    <pipe diameter="63.0" endNode="3" length="400.0" pipeID="2" startNode="2"/>
  </pipes>
  <pipeCosts>
    <pipeCost cost="100.0" diameter="75.0" roughness="140.0"/>
    <pipeCost cost="200.0" diameter="110.0" roughness="140.0"/>
  </pipeCosts>
  <pump><pump_enabled>false</pump_enabled><manual_pumps/></pump>
</root>
