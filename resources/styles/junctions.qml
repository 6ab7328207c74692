<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis labelsEnabled="0" version="3.22.16-Białowieża" styleCategories="Symbology|Labeling|MapTips">
 <renderer-v2 type="RuleRenderer" referencescale="-1" enableorderby="1" forceraster="0" symbollevels="0">
  <rules key="root">
   <rule filter="(&quot;source&quot; = 'edited' OR &quot;control&quot; IS NOT &quot;was_ctrl&quot; OR coalesce(@map_scale, 0) &lt;= CASE WHEN &quot;control&quot; = 'signal' THEN 100000 WHEN &quot;vehicles&quot; >= 500 THEN 25000 ELSE 10000 END) AND (&quot;control&quot; = 'signal' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;)" symbol="0" label="Signal: a guess" key="rule-0"/>
   <rule filter="(&quot;source&quot; = 'edited' OR &quot;control&quot; IS NOT &quot;was_ctrl&quot; OR coalesce(@map_scale, 0) &lt;= CASE WHEN &quot;control&quot; = 'signal' THEN 100000 WHEN &quot;vehicles&quot; >= 500 THEN 25000 ELSE 10000 END) AND (&quot;control&quot; = 'signal') AND (NOT coalesce(&quot;control&quot; = 'signal' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false))" symbol="1" label="Signal" key="rule-1"/>
   <rule filter="(&quot;source&quot; = 'edited' OR &quot;control&quot; IS NOT &quot;was_ctrl&quot; OR coalesce(@map_scale, 0) &lt;= CASE WHEN &quot;control&quot; = 'signal' THEN 100000 WHEN &quot;vehicles&quot; >= 500 THEN 25000 ELSE 10000 END) AND (&quot;control&quot; = 'all_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;) AND (NOT coalesce(&quot;control&quot; = 'signal' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'signal', false))" symbol="2" label="All-way stop: a guess" key="rule-2"/>
   <rule filter="(&quot;source&quot; = 'edited' OR &quot;control&quot; IS NOT &quot;was_ctrl&quot; OR coalesce(@map_scale, 0) &lt;= CASE WHEN &quot;control&quot; = 'signal' THEN 100000 WHEN &quot;vehicles&quot; >= 500 THEN 25000 ELSE 10000 END) AND (&quot;control&quot; = 'all_way') AND (NOT coalesce(&quot;control&quot; = 'signal' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'signal', false)) AND (NOT coalesce(&quot;control&quot; = 'all_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false))" symbol="3" label="All-way stop" key="rule-3"/>
   <rule filter="(&quot;source&quot; = 'edited' OR &quot;control&quot; IS NOT &quot;was_ctrl&quot; OR coalesce(@map_scale, 0) &lt;= CASE WHEN &quot;control&quot; = 'signal' THEN 100000 WHEN &quot;vehicles&quot; >= 500 THEN 25000 ELSE 10000 END) AND (&quot;control&quot; = 'stop' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;) AND (NOT coalesce(&quot;control&quot; = 'signal' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'signal', false)) AND (NOT coalesce(&quot;control&quot; = 'all_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'all_way', false))" symbol="4" label="Stop on the minor road: a guess" key="rule-4"/>
   <rule filter="(&quot;source&quot; = 'edited' OR &quot;control&quot; IS NOT &quot;was_ctrl&quot; OR coalesce(@map_scale, 0) &lt;= CASE WHEN &quot;control&quot; = 'signal' THEN 100000 WHEN &quot;vehicles&quot; >= 500 THEN 25000 ELSE 10000 END) AND (&quot;control&quot; = 'stop') AND (NOT coalesce(&quot;control&quot; = 'signal' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'signal', false)) AND (NOT coalesce(&quot;control&quot; = 'all_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'all_way', false)) AND (NOT coalesce(&quot;control&quot; = 'stop' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false))" symbol="5" label="Stop on the minor road" key="rule-5"/>
   <rule filter="(&quot;source&quot; = 'edited' OR &quot;control&quot; IS NOT &quot;was_ctrl&quot; OR coalesce(@map_scale, 0) &lt;= CASE WHEN &quot;control&quot; = 'signal' THEN 100000 WHEN &quot;vehicles&quot; >= 500 THEN 25000 ELSE 10000 END) AND (&quot;control&quot; = 'give_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;) AND (NOT coalesce(&quot;control&quot; = 'signal' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'signal', false)) AND (NOT coalesce(&quot;control&quot; = 'all_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'all_way', false)) AND (NOT coalesce(&quot;control&quot; = 'stop' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'stop', false))" symbol="6" label="Give way on the minor road: a guess" key="rule-6"/>
   <rule filter="(&quot;source&quot; = 'edited' OR &quot;control&quot; IS NOT &quot;was_ctrl&quot; OR coalesce(@map_scale, 0) &lt;= CASE WHEN &quot;control&quot; = 'signal' THEN 100000 WHEN &quot;vehicles&quot; >= 500 THEN 25000 ELSE 10000 END) AND (&quot;control&quot; = 'give_way') AND (NOT coalesce(&quot;control&quot; = 'signal' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'signal', false)) AND (NOT coalesce(&quot;control&quot; = 'all_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'all_way', false)) AND (NOT coalesce(&quot;control&quot; = 'stop' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'stop', false)) AND (NOT coalesce(&quot;control&quot; = 'give_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false))" symbol="7" label="Give way on the minor road" key="rule-7"/>
   <rule filter="(&quot;source&quot; = 'edited' OR &quot;control&quot; IS NOT &quot;was_ctrl&quot; OR coalesce(@map_scale, 0) &lt;= CASE WHEN &quot;control&quot; = 'signal' THEN 100000 WHEN &quot;vehicles&quot; >= 500 THEN 25000 ELSE 10000 END) AND (&quot;control&quot; = 'roundabout') AND (NOT coalesce(&quot;control&quot; = 'signal' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'signal', false)) AND (NOT coalesce(&quot;control&quot; = 'all_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'all_way', false)) AND (NOT coalesce(&quot;control&quot; = 'stop' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'stop', false)) AND (NOT coalesce(&quot;control&quot; = 'give_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'give_way', false))" symbol="8" label="Roundabout" key="rule-8"/>
   <rule filter="(&quot;source&quot; = 'edited' OR &quot;control&quot; IS NOT &quot;was_ctrl&quot; OR coalesce(@map_scale, 0) &lt;= CASE WHEN &quot;control&quot; = 'signal' THEN 100000 WHEN &quot;vehicles&quot; >= 500 THEN 25000 ELSE 10000 END) AND (&quot;control&quot; = 'officer') AND (NOT coalesce(&quot;control&quot; = 'signal' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'signal', false)) AND (NOT coalesce(&quot;control&quot; = 'all_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'all_way', false)) AND (NOT coalesce(&quot;control&quot; = 'stop' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'stop', false)) AND (NOT coalesce(&quot;control&quot; = 'give_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'give_way', false)) AND (NOT coalesce(&quot;control&quot; = 'roundabout', false))" symbol="9" label="Officer" key="rule-9"/>
   <rule filter="(&quot;source&quot; = 'edited' OR &quot;control&quot; IS NOT &quot;was_ctrl&quot; OR coalesce(@map_scale, 0) &lt;= CASE WHEN &quot;control&quot; = 'signal' THEN 100000 WHEN &quot;vehicles&quot; >= 500 THEN 25000 ELSE 10000 END) AND (&quot;control&quot; = 'green') AND (NOT coalesce(&quot;control&quot; = 'signal' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'signal', false)) AND (NOT coalesce(&quot;control&quot; = 'all_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'all_way', false)) AND (NOT coalesce(&quot;control&quot; = 'stop' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'stop', false)) AND (NOT coalesce(&quot;control&quot; = 'give_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'give_way', false)) AND (NOT coalesce(&quot;control&quot; = 'roundabout', false)) AND (NOT coalesce(&quot;control&quot; = 'officer', false))" symbol="10" label="Main road held on green" key="rule-10"/>
   <rule filter="(&quot;source&quot; = 'edited' OR &quot;control&quot; IS NOT &quot;was_ctrl&quot; OR coalesce(@map_scale, 0) &lt;= CASE WHEN &quot;control&quot; = 'signal' THEN 100000 WHEN &quot;vehicles&quot; >= 500 THEN 25000 ELSE 10000 END) AND (&quot;control&quot; = 'merge') AND (NOT coalesce(&quot;control&quot; = 'signal' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'signal', false)) AND (NOT coalesce(&quot;control&quot; = 'all_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'all_way', false)) AND (NOT coalesce(&quot;control&quot; = 'stop' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'stop', false)) AND (NOT coalesce(&quot;control&quot; = 'give_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'give_way', false)) AND (NOT coalesce(&quot;control&quot; = 'roundabout', false)) AND (NOT coalesce(&quot;control&quot; = 'officer', false)) AND (NOT coalesce(&quot;control&quot; = 'green', false))" symbol="11" label="Merge" key="rule-11"/>
   <rule filter="(&quot;source&quot; = 'edited' OR &quot;control&quot; IS NOT &quot;was_ctrl&quot; OR coalesce(@map_scale, 0) &lt;= CASE WHEN &quot;control&quot; = 'signal' THEN 100000 WHEN &quot;vehicles&quot; >= 500 THEN 25000 ELSE 10000 END) AND (NOT coalesce(&quot;control&quot; = 'signal' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'signal', false)) AND (NOT coalesce(&quot;control&quot; = 'all_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'all_way', false)) AND (NOT coalesce(&quot;control&quot; = 'stop' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'stop', false)) AND (NOT coalesce(&quot;control&quot; = 'give_way' AND &quot;guessed&quot; = 1 AND &quot;control&quot; = &quot;was_ctrl&quot;, false)) AND (NOT coalesce(&quot;control&quot; = 'give_way', false)) AND (NOT coalesce(&quot;control&quot; = 'roundabout', false)) AND (NOT coalesce(&quot;control&quot; = 'officer', false)) AND (NOT coalesce(&quot;control&quot; = 'green', false)) AND (NOT coalesce(&quot;control&quot; = 'merge', false))" symbol="12" label="Not a known control" key="rule-12"/>
  </rules>
  <symbols>
   <symbol type="marker" force_rhr="0" clip_to_extent="1" alpha="1" name="0">
    <data_defined_properties>
     <Option type="Map">
      <Option type="QString" name="name" value=""/>
      <Option name="properties"/>
      <Option type="QString" name="type" value="collection"/>
     </Option>
    </data_defined_properties>
    <layer class="SimpleMarker" enabled="1" locked="0" pass="1">
     <Option type="Map">
      <Option type="QString" name="angle" value="0"/>
      <Option type="QString" name="cap_style" value="square"/>
      <Option type="QString" name="color" value="255,255,255,255"/>
      <Option type="QString" name="horizontal_anchor_point" value="1"/>
      <Option type="QString" name="joinstyle" value="bevel"/>
      <Option type="QString" name="name" value="circle"/>
      <Option type="QString" name="offset" value="0,0"/>
      <Option type="QString" name="offset_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="offset_unit" value="MM"/>
      <Option type="QString" name="outline_color" value="230,159,0,255"/>
      <Option type="QString" name="outline_style" value="solid"/>
      <Option type="QString" name="outline_width" value="0.35"/>
      <Option type="QString" name="outline_width_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="outline_width_unit" value="MM"/>
      <Option type="QString" name="scale_method" value="diameter"/>
      <Option type="QString" name="size" value="2.6"/>
      <Option type="QString" name="size_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="size_unit" value="MM"/>
      <Option type="QString" name="vertical_anchor_point" value="1"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option type="QString" name="name" value=""/>
       <Option type="Map" name="properties">
        <Option type="Map" name="size">
         <Option type="bool" name="active" value="true"/>
         <Option type="QString" name="expression" value="(2.6) * clamp(0.55, (50000 / @map_scale) ^ 0.4, 1.4)"/>
         <Option type="int" name="type" value="3"/>
        </Option>
       </Option>
       <Option type="QString" name="type" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol type="marker" force_rhr="0" clip_to_extent="1" alpha="1" name="1">
    <data_defined_properties>
     <Option type="Map">
      <Option type="QString" name="name" value=""/>
      <Option name="properties"/>
      <Option type="QString" name="type" value="collection"/>
     </Option>
    </data_defined_properties>
    <layer class="SimpleMarker" enabled="1" locked="0" pass="1">
     <Option type="Map">
      <Option type="QString" name="angle" value="0"/>
      <Option type="QString" name="cap_style" value="square"/>
      <Option type="QString" name="color" value="230,159,0,255"/>
      <Option type="QString" name="horizontal_anchor_point" value="1"/>
      <Option type="QString" name="joinstyle" value="bevel"/>
      <Option type="QString" name="name" value="circle"/>
      <Option type="QString" name="offset" value="0,0"/>
      <Option type="QString" name="offset_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="offset_unit" value="MM"/>
      <Option type="QString" name="outline_color" value="28,28,28,255"/>
      <Option type="QString" name="outline_style" value="solid"/>
      <Option type="QString" name="outline_width" value="0.15"/>
      <Option type="QString" name="outline_width_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="outline_width_unit" value="MM"/>
      <Option type="QString" name="scale_method" value="diameter"/>
      <Option type="QString" name="size" value="2.6"/>
      <Option type="QString" name="size_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="size_unit" value="MM"/>
      <Option type="QString" name="vertical_anchor_point" value="1"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option type="QString" name="name" value=""/>
       <Option type="Map" name="properties">
        <Option type="Map" name="size">
         <Option type="bool" name="active" value="true"/>
         <Option type="QString" name="expression" value="(2.6) * clamp(0.55, (50000 / @map_scale) ^ 0.4, 1.4)"/>
         <Option type="int" name="type" value="3"/>
        </Option>
       </Option>
       <Option type="QString" name="type" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol type="marker" force_rhr="0" clip_to_extent="1" alpha="1" name="10">
    <data_defined_properties>
     <Option type="Map">
      <Option type="QString" name="name" value=""/>
      <Option name="properties"/>
      <Option type="QString" name="type" value="collection"/>
     </Option>
    </data_defined_properties>
    <layer class="SimpleMarker" enabled="1" locked="0" pass="1">
     <Option type="Map">
      <Option type="QString" name="angle" value="0"/>
      <Option type="QString" name="cap_style" value="square"/>
      <Option type="QString" name="color" value="0,135,95,255"/>
      <Option type="QString" name="horizontal_anchor_point" value="1"/>
      <Option type="QString" name="joinstyle" value="bevel"/>
      <Option type="QString" name="name" value="circle"/>
      <Option type="QString" name="offset" value="0,0"/>
      <Option type="QString" name="offset_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="offset_unit" value="MM"/>
      <Option type="QString" name="outline_color" value="28,28,28,255"/>
      <Option type="QString" name="outline_style" value="solid"/>
      <Option type="QString" name="outline_width" value="0.15"/>
      <Option type="QString" name="outline_width_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="outline_width_unit" value="MM"/>
      <Option type="QString" name="scale_method" value="diameter"/>
      <Option type="QString" name="size" value="3"/>
      <Option type="QString" name="size_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="size_unit" value="MM"/>
      <Option type="QString" name="vertical_anchor_point" value="1"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option type="QString" name="name" value=""/>
       <Option type="Map" name="properties">
        <Option type="Map" name="size">
         <Option type="bool" name="active" value="true"/>
         <Option type="QString" name="expression" value="(3) * clamp(0.55, (50000 / @map_scale) ^ 0.4, 1.4)"/>
         <Option type="int" name="type" value="3"/>
        </Option>
       </Option>
       <Option type="QString" name="type" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol type="marker" force_rhr="0" clip_to_extent="1" alpha="1" name="11">
    <data_defined_properties>
     <Option type="Map">
      <Option type="QString" name="name" value=""/>
      <Option name="properties"/>
      <Option type="QString" name="type" value="collection"/>
     </Option>
    </data_defined_properties>
    <layer class="SimpleMarker" enabled="1" locked="0" pass="1">
     <Option type="Map">
      <Option type="QString" name="angle" value="0"/>
      <Option type="QString" name="cap_style" value="square"/>
      <Option type="QString" name="color" value="140,140,140,255"/>
      <Option type="QString" name="horizontal_anchor_point" value="1"/>
      <Option type="QString" name="joinstyle" value="bevel"/>
      <Option type="QString" name="name" value="circle"/>
      <Option type="QString" name="offset" value="0,0"/>
      <Option type="QString" name="offset_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="offset_unit" value="MM"/>
      <Option type="QString" name="outline_color" value="255,255,255,255"/>
      <Option type="QString" name="outline_style" value="solid"/>
      <Option type="QString" name="outline_width" value="0.1"/>
      <Option type="QString" name="outline_width_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="outline_width_unit" value="MM"/>
      <Option type="QString" name="scale_method" value="diameter"/>
      <Option type="QString" name="size" value="1.1"/>
      <Option type="QString" name="size_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="size_unit" value="MM"/>
      <Option type="QString" name="vertical_anchor_point" value="1"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option type="QString" name="name" value=""/>
       <Option type="Map" name="properties">
        <Option type="Map" name="size">
         <Option type="bool" name="active" value="true"/>
         <Option type="QString" name="expression" value="(1.1) * clamp(0.55, (50000 / @map_scale) ^ 0.4, 1.4)"/>
         <Option type="int" name="type" value="3"/>
        </Option>
       </Option>
       <Option type="QString" name="type" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol type="marker" force_rhr="0" clip_to_extent="1" alpha="1" name="12">
    <data_defined_properties>
     <Option type="Map">
      <Option type="QString" name="name" value=""/>
      <Option name="properties"/>
      <Option type="QString" name="type" value="collection"/>
     </Option>
    </data_defined_properties>
    <layer class="SimpleMarker" enabled="1" locked="0" pass="1">
     <Option type="Map">
      <Option type="QString" name="angle" value="0"/>
      <Option type="QString" name="cap_style" value="square"/>
      <Option type="QString" name="color" value="28,28,28,255"/>
      <Option type="QString" name="horizontal_anchor_point" value="1"/>
      <Option type="QString" name="joinstyle" value="bevel"/>
      <Option type="QString" name="name" value="cross2"/>
      <Option type="QString" name="offset" value="0,0"/>
      <Option type="QString" name="offset_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="offset_unit" value="MM"/>
      <Option type="QString" name="outline_color" value="28,28,28,255"/>
      <Option type="QString" name="outline_style" value="solid"/>
      <Option type="QString" name="outline_width" value="0.6"/>
      <Option type="QString" name="outline_width_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="outline_width_unit" value="MM"/>
      <Option type="QString" name="scale_method" value="diameter"/>
      <Option type="QString" name="size" value="3"/>
      <Option type="QString" name="size_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="size_unit" value="MM"/>
      <Option type="QString" name="vertical_anchor_point" value="1"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option type="QString" name="name" value=""/>
       <Option type="Map" name="properties">
        <Option type="Map" name="size">
         <Option type="bool" name="active" value="true"/>
         <Option type="QString" name="expression" value="(3) * clamp(0.55, (50000 / @map_scale) ^ 0.4, 1.4)"/>
         <Option type="int" name="type" value="3"/>
        </Option>
       </Option>
       <Option type="QString" name="type" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol type="marker" force_rhr="0" clip_to_extent="1" alpha="1" name="2">
    <data_defined_properties>
     <Option type="Map">
      <Option type="QString" name="name" value=""/>
      <Option name="properties"/>
      <Option type="QString" name="type" value="collection"/>
     </Option>
    </data_defined_properties>
    <layer class="SimpleMarker" enabled="1" locked="0" pass="1">
     <Option type="Map">
      <Option type="QString" name="angle" value="0"/>
      <Option type="QString" name="cap_style" value="square"/>
      <Option type="QString" name="color" value="255,255,255,255"/>
      <Option type="QString" name="horizontal_anchor_point" value="1"/>
      <Option type="QString" name="joinstyle" value="bevel"/>
      <Option type="QString" name="name" value="square"/>
      <Option type="QString" name="offset" value="0,0"/>
      <Option type="QString" name="offset_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="offset_unit" value="MM"/>
      <Option type="QString" name="outline_color" value="201,60,0,255"/>
      <Option type="QString" name="outline_style" value="solid"/>
      <Option type="QString" name="outline_width" value="0.35"/>
      <Option type="QString" name="outline_width_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="outline_width_unit" value="MM"/>
      <Option type="QString" name="scale_method" value="diameter"/>
      <Option type="QString" name="size" value="1.9"/>
      <Option type="QString" name="size_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="size_unit" value="MM"/>
      <Option type="QString" name="vertical_anchor_point" value="1"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option type="QString" name="name" value=""/>
       <Option type="Map" name="properties">
        <Option type="Map" name="size">
         <Option type="bool" name="active" value="true"/>
         <Option type="QString" name="expression" value="(1.9) * clamp(0.55, (50000 / @map_scale) ^ 0.4, 1.4)"/>
         <Option type="int" name="type" value="3"/>
        </Option>
       </Option>
       <Option type="QString" name="type" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol type="marker" force_rhr="0" clip_to_extent="1" alpha="1" name="3">
    <data_defined_properties>
     <Option type="Map">
      <Option type="QString" name="name" value=""/>
      <Option name="properties"/>
      <Option type="QString" name="type" value="collection"/>
     </Option>
    </data_defined_properties>
    <layer class="SimpleMarker" enabled="1" locked="0" pass="1">
     <Option type="Map">
      <Option type="QString" name="angle" value="0"/>
      <Option type="QString" name="cap_style" value="square"/>
      <Option type="QString" name="color" value="201,60,0,255"/>
      <Option type="QString" name="horizontal_anchor_point" value="1"/>
      <Option type="QString" name="joinstyle" value="bevel"/>
      <Option type="QString" name="name" value="square"/>
      <Option type="QString" name="offset" value="0,0"/>
      <Option type="QString" name="offset_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="offset_unit" value="MM"/>
      <Option type="QString" name="outline_color" value="28,28,28,255"/>
      <Option type="QString" name="outline_style" value="solid"/>
      <Option type="QString" name="outline_width" value="0.15"/>
      <Option type="QString" name="outline_width_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="outline_width_unit" value="MM"/>
      <Option type="QString" name="scale_method" value="diameter"/>
      <Option type="QString" name="size" value="1.9"/>
      <Option type="QString" name="size_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="size_unit" value="MM"/>
      <Option type="QString" name="vertical_anchor_point" value="1"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option type="QString" name="name" value=""/>
       <Option type="Map" name="properties">
        <Option type="Map" name="size">
         <Option type="bool" name="active" value="true"/>
         <Option type="QString" name="expression" value="(1.9) * clamp(0.55, (50000 / @map_scale) ^ 0.4, 1.4)"/>
         <Option type="int" name="type" value="3"/>
        </Option>
       </Option>
       <Option type="QString" name="type" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol type="marker" force_rhr="0" clip_to_extent="1" alpha="1" name="4">
    <data_defined_properties>
     <Option type="Map">
      <Option type="QString" name="name" value=""/>
      <Option name="properties"/>
      <Option type="QString" name="type" value="collection"/>
     </Option>
    </data_defined_properties>
    <layer class="SimpleMarker" enabled="1" locked="0" pass="1">
     <Option type="Map">
      <Option type="QString" name="angle" value="0"/>
      <Option type="QString" name="cap_style" value="square"/>
      <Option type="QString" name="color" value="255,255,255,255"/>
      <Option type="QString" name="horizontal_anchor_point" value="1"/>
      <Option type="QString" name="joinstyle" value="bevel"/>
      <Option type="QString" name="name" value="diamond"/>
      <Option type="QString" name="offset" value="0,0"/>
      <Option type="QString" name="offset_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="offset_unit" value="MM"/>
      <Option type="QString" name="outline_color" value="201,60,0,255"/>
      <Option type="QString" name="outline_style" value="solid"/>
      <Option type="QString" name="outline_width" value="0.35"/>
      <Option type="QString" name="outline_width_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="outline_width_unit" value="MM"/>
      <Option type="QString" name="scale_method" value="diameter"/>
      <Option type="QString" name="size" value="2.1"/>
      <Option type="QString" name="size_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="size_unit" value="MM"/>
      <Option type="QString" name="vertical_anchor_point" value="1"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option type="QString" name="name" value=""/>
       <Option type="Map" name="properties">
        <Option type="Map" name="size">
         <Option type="bool" name="active" value="true"/>
         <Option type="QString" name="expression" value="(2.1) * clamp(0.55, (50000 / @map_scale) ^ 0.4, 1.4)"/>
         <Option type="int" name="type" value="3"/>
        </Option>
       </Option>
       <Option type="QString" name="type" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol type="marker" force_rhr="0" clip_to_extent="1" alpha="1" name="5">
    <data_defined_properties>
     <Option type="Map">
      <Option type="QString" name="name" value=""/>
      <Option name="properties"/>
      <Option type="QString" name="type" value="collection"/>
     </Option>
    </data_defined_properties>
    <layer class="SimpleMarker" enabled="1" locked="0" pass="1">
     <Option type="Map">
      <Option type="QString" name="angle" value="0"/>
      <Option type="QString" name="cap_style" value="square"/>
      <Option type="QString" name="color" value="201,60,0,255"/>
      <Option type="QString" name="horizontal_anchor_point" value="1"/>
      <Option type="QString" name="joinstyle" value="bevel"/>
      <Option type="QString" name="name" value="diamond"/>
      <Option type="QString" name="offset" value="0,0"/>
      <Option type="QString" name="offset_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="offset_unit" value="MM"/>
      <Option type="QString" name="outline_color" value="28,28,28,255"/>
      <Option type="QString" name="outline_style" value="solid"/>
      <Option type="QString" name="outline_width" value="0.15"/>
      <Option type="QString" name="outline_width_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="outline_width_unit" value="MM"/>
      <Option type="QString" name="scale_method" value="diameter"/>
      <Option type="QString" name="size" value="2.1"/>
      <Option type="QString" name="size_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="size_unit" value="MM"/>
      <Option type="QString" name="vertical_anchor_point" value="1"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option type="QString" name="name" value=""/>
       <Option type="Map" name="properties">
        <Option type="Map" name="size">
         <Option type="bool" name="active" value="true"/>
         <Option type="QString" name="expression" value="(2.1) * clamp(0.55, (50000 / @map_scale) ^ 0.4, 1.4)"/>
         <Option type="int" name="type" value="3"/>
        </Option>
       </Option>
       <Option type="QString" name="type" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol type="marker" force_rhr="0" clip_to_extent="1" alpha="1" name="6">
    <data_defined_properties>
     <Option type="Map">
      <Option type="QString" name="name" value=""/>
      <Option name="properties"/>
      <Option type="QString" name="type" value="collection"/>
     </Option>
    </data_defined_properties>
    <layer class="SimpleMarker" enabled="1" locked="0" pass="1">
     <Option type="Map">
      <Option type="QString" name="angle" value="0"/>
      <Option type="QString" name="cap_style" value="square"/>
      <Option type="QString" name="color" value="255,255,255,255"/>
      <Option type="QString" name="horizontal_anchor_point" value="1"/>
      <Option type="QString" name="joinstyle" value="bevel"/>
      <Option type="QString" name="name" value="equilateral_triangle"/>
      <Option type="QString" name="offset" value="0,0"/>
      <Option type="QString" name="offset_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="offset_unit" value="MM"/>
      <Option type="QString" name="outline_color" value="84,39,143,255"/>
      <Option type="QString" name="outline_style" value="solid"/>
      <Option type="QString" name="outline_width" value="0.35"/>
      <Option type="QString" name="outline_width_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="outline_width_unit" value="MM"/>
      <Option type="QString" name="scale_method" value="diameter"/>
      <Option type="QString" name="size" value="2.2"/>
      <Option type="QString" name="size_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="size_unit" value="MM"/>
      <Option type="QString" name="vertical_anchor_point" value="1"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option type="QString" name="name" value=""/>
       <Option type="Map" name="properties">
        <Option type="Map" name="size">
         <Option type="bool" name="active" value="true"/>
         <Option type="QString" name="expression" value="(2.2) * clamp(0.55, (50000 / @map_scale) ^ 0.4, 1.4)"/>
         <Option type="int" name="type" value="3"/>
        </Option>
       </Option>
       <Option type="QString" name="type" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol type="marker" force_rhr="0" clip_to_extent="1" alpha="1" name="7">
    <data_defined_properties>
     <Option type="Map">
      <Option type="QString" name="name" value=""/>
      <Option name="properties"/>
      <Option type="QString" name="type" value="collection"/>
     </Option>
    </data_defined_properties>
    <layer class="SimpleMarker" enabled="1" locked="0" pass="1">
     <Option type="Map">
      <Option type="QString" name="angle" value="0"/>
      <Option type="QString" name="cap_style" value="square"/>
      <Option type="QString" name="color" value="84,39,143,255"/>
      <Option type="QString" name="horizontal_anchor_point" value="1"/>
      <Option type="QString" name="joinstyle" value="bevel"/>
      <Option type="QString" name="name" value="equilateral_triangle"/>
      <Option type="QString" name="offset" value="0,0"/>
      <Option type="QString" name="offset_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="offset_unit" value="MM"/>
      <Option type="QString" name="outline_color" value="28,28,28,255"/>
      <Option type="QString" name="outline_style" value="solid"/>
      <Option type="QString" name="outline_width" value="0.15"/>
      <Option type="QString" name="outline_width_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="outline_width_unit" value="MM"/>
      <Option type="QString" name="scale_method" value="diameter"/>
      <Option type="QString" name="size" value="2.2"/>
      <Option type="QString" name="size_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="size_unit" value="MM"/>
      <Option type="QString" name="vertical_anchor_point" value="1"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option type="QString" name="name" value=""/>
       <Option type="Map" name="properties">
        <Option type="Map" name="size">
         <Option type="bool" name="active" value="true"/>
         <Option type="QString" name="expression" value="(2.2) * clamp(0.55, (50000 / @map_scale) ^ 0.4, 1.4)"/>
         <Option type="int" name="type" value="3"/>
        </Option>
       </Option>
       <Option type="QString" name="type" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol type="marker" force_rhr="0" clip_to_extent="1" alpha="1" name="8">
    <data_defined_properties>
     <Option type="Map">
      <Option type="QString" name="name" value=""/>
      <Option name="properties"/>
      <Option type="QString" name="type" value="collection"/>
     </Option>
    </data_defined_properties>
    <layer class="SimpleMarker" enabled="1" locked="0" pass="1">
     <Option type="Map">
      <Option type="QString" name="angle" value="0"/>
      <Option type="QString" name="cap_style" value="square"/>
      <Option type="QString" name="color" value="11,61,145,255"/>
      <Option type="QString" name="horizontal_anchor_point" value="1"/>
      <Option type="QString" name="joinstyle" value="bevel"/>
      <Option type="QString" name="name" value="circle"/>
      <Option type="QString" name="offset" value="0,0"/>
      <Option type="QString" name="offset_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="offset_unit" value="MM"/>
      <Option type="QString" name="outline_color" value="28,28,28,255"/>
      <Option type="QString" name="outline_style" value="solid"/>
      <Option type="QString" name="outline_width" value="0.15"/>
      <Option type="QString" name="outline_width_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="outline_width_unit" value="MM"/>
      <Option type="QString" name="scale_method" value="diameter"/>
      <Option type="QString" name="size" value="1.8"/>
      <Option type="QString" name="size_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="size_unit" value="MM"/>
      <Option type="QString" name="vertical_anchor_point" value="1"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option type="QString" name="name" value=""/>
       <Option type="Map" name="properties">
        <Option type="Map" name="size">
         <Option type="bool" name="active" value="true"/>
         <Option type="QString" name="expression" value="(1.8) * clamp(0.55, (50000 / @map_scale) ^ 0.4, 1.4)"/>
         <Option type="int" name="type" value="3"/>
        </Option>
       </Option>
       <Option type="QString" name="type" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol type="marker" force_rhr="0" clip_to_extent="1" alpha="1" name="9">
    <data_defined_properties>
     <Option type="Map">
      <Option type="QString" name="name" value=""/>
      <Option name="properties"/>
      <Option type="QString" name="type" value="collection"/>
     </Option>
    </data_defined_properties>
    <layer class="SimpleMarker" enabled="1" locked="0" pass="1">
     <Option type="Map">
      <Option type="QString" name="angle" value="0"/>
      <Option type="QString" name="cap_style" value="square"/>
      <Option type="QString" name="color" value="11,61,145,255"/>
      <Option type="QString" name="horizontal_anchor_point" value="1"/>
      <Option type="QString" name="joinstyle" value="bevel"/>
      <Option type="QString" name="name" value="pentagon"/>
      <Option type="QString" name="offset" value="0,0"/>
      <Option type="QString" name="offset_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="offset_unit" value="MM"/>
      <Option type="QString" name="outline_color" value="255,255,255,255"/>
      <Option type="QString" name="outline_style" value="solid"/>
      <Option type="QString" name="outline_width" value="0.3"/>
      <Option type="QString" name="outline_width_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="outline_width_unit" value="MM"/>
      <Option type="QString" name="scale_method" value="diameter"/>
      <Option type="QString" name="size" value="3.4"/>
      <Option type="QString" name="size_map_unit_scale" value="3x:0,0,0,0,0,0"/>
      <Option type="QString" name="size_unit" value="MM"/>
      <Option type="QString" name="vertical_anchor_point" value="1"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option type="QString" name="name" value=""/>
       <Option type="Map" name="properties">
        <Option type="Map" name="size">
         <Option type="bool" name="active" value="true"/>
         <Option type="QString" name="expression" value="(3.4) * clamp(0.55, (50000 / @map_scale) ^ 0.4, 1.4)"/>
         <Option type="int" name="type" value="3"/>
        </Option>
       </Option>
       <Option type="QString" name="type" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
  </symbols>
  <orderby>
   <orderByClause nullsFirst="0" asc="1">coalesce("vehicles", 0)</orderByClause>
  </orderby>
 </renderer-v2>
 <blendMode>0</blendMode>
 <featureBlendMode>0</featureBlendMode>
 <mapTip>&lt;b>[% replace(replace(replace(coalesce(nullif(attribute('name'), ''), 'Junction'), '&amp;', '&amp;amp;'), '&lt;', '&amp;lt;'), '>', '&amp;gt;') %]&lt;/b>[% coalesce('&lt;br>' || replace(replace(replace('Control: ' || replace(nullif(attribute('control'), ''), '_', ' '), '&amp;', '&amp;amp;'), '&lt;', '&amp;lt;'), '>', '&amp;gt;'), '') %][% coalesce('&lt;br>' || replace(replace(replace(if(attribute('guessed') = 1, 'The control is a guess', NULL), '&amp;', '&amp;amp;'), '&lt;', '&amp;lt;'), '>', '&amp;gt;'), '') %][% coalesce('&lt;br>' || replace(replace(replace('Main road: ' || nullif(attribute('main_road'), ''), '&amp;', '&amp;amp;'), '&lt;', '&amp;lt;'), '>', '&amp;gt;'), '') %][% coalesce('&lt;br>' || replace(replace(replace('Vehicles: ' || format_number(attribute('vehicles'), 0) || '', '&amp;', '&amp;amp;'), '&lt;', '&amp;lt;'), '>', '&amp;gt;'), '') %]</mapTip>
 <layerGeometryType>0</layerGeometryType>
</qgis>
