<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
<define-fault-tree name="t">
<define-gate name="top"><or><gate name="vote"/><basic-event name="a"/></or></define-gate>
<define-gate name="vote"><atleast min="2"><event name="b"/><event name="c"/><event name="d"/><event name="e"/><house-event name="h"/></atleast></define-gate>
</define-fault-tree>
<define-CCF-group name="g" model="beta-factor"><members><basic-event name="c"/><basic-event name="d"/></members>
<distribution><float value="0.01"/></distribution><factor level="2"><float value="0.1"/></factor></define-CCF-group>
<model-data>
<define-house-event name="h"><constant value="false"/></define-house-event>
<define-parameter name="p"><div><float value="1"/><int value="1000"/></div></define-parameter>
<define-basic-event name="a"><exponential><parameter name="p"/><system-mission-time/></exponential></define-basic-event>
<define-basic-event name="b"><Weibull><float value="200"/><float value="2"/><float value="0"/><system-mission-time/></Weibull></define-basic-event>
<define-basic-event name="e"><periodic-test><float value="0.01"/><float value="0.1"/><float value="30"/><float value="5"/><system-mission-time/></periodic-test></define-basic-event>
</model-data>
</opsa-mef>
