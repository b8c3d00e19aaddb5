<?xml version='1.0' encoding='UTF-8'?>
<riskmodel name="written" guid="{05bfa980-ea25-5f7a-97ff-86fba6baea5a}" fv="2" major="1" minor="20" seasons="0" current_season="-1" ship_type_version="1.0" trafficAdjustmentFactor="1" use_built_in_shiptypes="true" use_anchor_check="true" grounding_safety_margin="0" calc_squat="false">
  <traffic_distributions>
    <traffic_distribution guid="{f711bb09-2757-5ab9-92a9-60efff840caf}" name="leg 1 forward" adjustment_factor="1" dont_use="false" season="-1">
      <shiptypes>
        <shiptype name="Crude oil tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Oil products tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories>
            <category name="225-250" causation_reduction_factor="0" freq="400" speed="12" draught="13.1" width="42" height_1="0" />
          </categories>
        </shiptype>
        <shiptype name="Chemical tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Gas tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Container ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="General cargo ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories>
            <category name="75-100" causation_reduction_factor="0" freq="2400" speed="10" draught="4.6" width="13" height_1="0" />
            <category name="125-150" causation_reduction_factor="0" freq="1500" speed="13" draught="7.4" width="20" height_1="0" />
          </categories>
        </shiptype>
        <shiptype name="Bulk carrier" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Ro-Ro cargo ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Passenger ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories>
            <category name="175-200" causation_reduction_factor="0" freq="700" speed="19" draught="6.2" width="27" height_1="0" />
          </categories>
        </shiptype>
        <shiptype name="Fast ferry" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Support ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Fishing ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Pleasure boat" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Other ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
      </shiptypes>
    </traffic_distribution>
    <traffic_distribution guid="{4b58826c-e2d0-58c7-8cf4-b2c7234fb458}" name="leg 1 reverse" adjustment_factor="1" dont_use="false" season="-1">
      <shiptypes>
        <shiptype name="Crude oil tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Oil products tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories>
            <category name="225-250" causation_reduction_factor="0" freq="400" speed="12" draught="13.1" width="42" height_1="0" />
          </categories>
        </shiptype>
        <shiptype name="Chemical tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Gas tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Container ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="General cargo ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories>
            <category name="75-100" causation_reduction_factor="0" freq="2400" speed="10" draught="4.6" width="13" height_1="0" />
            <category name="125-150" causation_reduction_factor="0" freq="1500" speed="13" draught="7.4" width="20" height_1="0" />
          </categories>
        </shiptype>
        <shiptype name="Bulk carrier" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Ro-Ro cargo ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Passenger ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories>
            <category name="175-200" causation_reduction_factor="0" freq="700" speed="19" draught="6.2" width="27" height_1="0" />
          </categories>
        </shiptype>
        <shiptype name="Fast ferry" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Support ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Fishing ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Pleasure boat" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Other ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
      </shiptypes>
    </traffic_distribution>
    <traffic_distribution guid="{1371a78f-37dc-5b9a-8cf6-c22b158cf2f5}" name="leg 2 forward" adjustment_factor="1" dont_use="false" season="-1">
      <shiptypes>
        <shiptype name="Crude oil tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Oil products tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories>
            <category name="175-200" causation_reduction_factor="0" freq="300" speed="14" draught="10.2" width="30" height_1="0" />
          </categories>
        </shiptype>
        <shiptype name="Chemical tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Gas tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Container ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="General cargo ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories>
            <category name="75-100" causation_reduction_factor="0" freq="900" speed="9.5" draught="4.4" width="12" height_1="0" />
          </categories>
        </shiptype>
        <shiptype name="Bulk carrier" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Ro-Ro cargo ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Passenger ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Fast ferry" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Support ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Fishing ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Pleasure boat" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Other ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
      </shiptypes>
    </traffic_distribution>
    <traffic_distribution guid="{2eaf0c7e-c976-533b-95ef-0596f54099b3}" name="leg 2 reverse" adjustment_factor="1" dont_use="false" season="-1">
      <shiptypes>
        <shiptype name="Crude oil tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Oil products tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories>
            <category name="225-250" causation_reduction_factor="0" freq="400" speed="12" draught="13.1" width="42" height_1="0" />
          </categories>
        </shiptype>
        <shiptype name="Chemical tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Gas tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Container ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="General cargo ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories>
            <category name="75-100" causation_reduction_factor="0" freq="2400" speed="10" draught="4.6" width="13" height_1="0" />
            <category name="125-150" causation_reduction_factor="0" freq="1500" speed="13" draught="7.4" width="20" height_1="0" />
          </categories>
        </shiptype>
        <shiptype name="Bulk carrier" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Ro-Ro cargo ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Passenger ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories>
            <category name="175-200" causation_reduction_factor="0" freq="700" speed="19" draught="6.2" width="27" height_1="0" />
          </categories>
        </shiptype>
        <shiptype name="Fast ferry" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Support ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Fishing ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Pleasure boat" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Other ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
      </shiptypes>
    </traffic_distribution>
    <traffic_distribution guid="{775cb2b5-af56-5f97-9542-4907d3ac8beb}" name="leg 3 forward" adjustment_factor="1" dont_use="false" season="-1">
      <shiptypes>
        <shiptype name="Crude oil tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Oil products tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories>
            <category name="175-200" causation_reduction_factor="0" freq="300" speed="14" draught="10.2" width="30" height_1="0" />
          </categories>
        </shiptype>
        <shiptype name="Chemical tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Gas tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Container ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="General cargo ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories>
            <category name="75-100" causation_reduction_factor="0" freq="900" speed="9.5" draught="4.4" width="12" height_1="0" />
          </categories>
        </shiptype>
        <shiptype name="Bulk carrier" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Ro-Ro cargo ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Passenger ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Fast ferry" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Support ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Fishing ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Pleasure boat" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Other ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
      </shiptypes>
    </traffic_distribution>
    <traffic_distribution guid="{fc6d841c-c04c-5ca2-b16e-74fe592e96c0}" name="leg 3 reverse" adjustment_factor="1" dont_use="false" season="-1">
      <shiptypes>
        <shiptype name="Crude oil tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Oil products tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories>
            <category name="175-200" causation_reduction_factor="0" freq="300" speed="14" draught="10.2" width="30" height_1="0" />
          </categories>
        </shiptype>
        <shiptype name="Chemical tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Gas tanker" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Container ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="General cargo ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories>
            <category name="75-100" causation_reduction_factor="0" freq="900" speed="9.5" draught="4.4" width="12" height_1="0" />
          </categories>
        </shiptype>
        <shiptype name="Bulk carrier" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Ro-Ro cargo ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Passenger ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Fast ferry" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Support ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Fishing ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Pleasure boat" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
        <shiptype name="Other ship" freq_adjustment="1" causation_reduction_factor="0" grounding_safety_margin="-1">
          <categories />
        </shiptype>
      </shiptypes>
    </traffic_distribution>
  </traffic_distributions>
  <waypoints>
    <waypoint guid="{d32ce586-2e03-5366-bedd-6e385bdaa3b1}" name="1 start" latitude="55.91916731" longitude="12" type="NORMAL" crossing_causation_rf="1" merging_causation_rf="1" bend_causation_rf="1">
      <leg_leg_distributions />
    </waypoint>
    <waypoint guid="{6626383b-c9e7-5463-8724-5bb682ac828d}" name="1 + 2 + 3" latitude="56" longitude="12" type="NORMAL" crossing_causation_rf="1" merging_causation_rf="1" bend_causation_rf="1">
      <leg_leg_distributions>
        <leg_leg_distribution guid="{93c9042f-a294-51f5-b618-eedbc4277d5b}" name="1 to 2" from_leg_uid="{c4bf85ef-581f-5efb-9875-07344ebccc34}" to_leg_uid="{cfc7d78a-96f1-5f66-a6e6-eab655cdb91b}" fraction="0.7" method="MANUAL" season="-1" />
        <leg_leg_distribution guid="{123eafbe-09d2-5c0e-a247-d064be01025d}" name="1 to 3" from_leg_uid="{c4bf85ef-581f-5efb-9875-07344ebccc34}" to_leg_uid="{37d247c0-5da5-5c54-819a-ae41d1d91046}" fraction="0.3" method="MANUAL" season="-1" />
        <leg_leg_distribution guid="{ad1f241a-d29d-5e60-a2b8-960e20fd06c7}" name="2 to 1" from_leg_uid="{cfc7d78a-96f1-5f66-a6e6-eab655cdb91b}" to_leg_uid="{c4bf85ef-581f-5efb-9875-07344ebccc34}" fraction="1" method="MANUAL" season="-1" />
        <leg_leg_distribution guid="{5a01f391-fbff-5b70-84a9-71949b4b94f4}" name="3 to 1" from_leg_uid="{37d247c0-5da5-5c54-819a-ae41d1d91046}" to_leg_uid="{c4bf85ef-581f-5efb-9875-07344ebccc34}" fraction="1" method="MANUAL" season="-1" />
      </leg_leg_distributions>
    </waypoint>
    <waypoint guid="{825e24f9-59ce-5eae-aa72-fa8271e8dc98}" name="2 end" latitude="56.07183369" longitude="11.93577083" type="NORMAL" crossing_causation_rf="1" merging_causation_rf="1" bend_causation_rf="1">
      <leg_leg_distributions />
    </waypoint>
    <waypoint guid="{41c8e8bd-715b-5816-a5b7-bbb320311a22}" name="3 end" latitude="56.05383676" longitude="12.11234875" type="NORMAL" crossing_causation_rf="1" merging_causation_rf="1" bend_causation_rf="1">
      <leg_leg_distributions />
    </waypoint>
  </waypoints>
  <manoeuvring_aspects_legs>
    <manoeuvring_aspects_leg guid="{a55e6306-7bd3-5087-b984-9e49f572b04a}" name="leg 1 forward" grounding_check_time="180" aton_reduction_factor="1" headon_causation_rf="1" overtaking_causation_rf="1" grounding_causation_rf="1" grounding_no_turn_rf="1" allision_causation_rf="1" allision_no_turn_rf="1" grounding_drifting_rf="1" allision_drifting_rf="1">
      <mixed_dist scale="1">
        <mixed_dist_item combi="/Mean/Std. Dev." param_0="400" param_1="250" type="Normal" weight="1" />
      </mixed_dist>
    </manoeuvring_aspects_leg>
    <manoeuvring_aspects_leg guid="{968eebc8-2a45-5600-976f-c636fe52b025}" name="leg 1 reverse" grounding_check_time="180" aton_reduction_factor="1" headon_causation_rf="1" overtaking_causation_rf="1" grounding_causation_rf="1" grounding_no_turn_rf="1" allision_causation_rf="1" allision_no_turn_rf="1" grounding_drifting_rf="1" allision_drifting_rf="1">
      <mixed_dist scale="1">
        <mixed_dist_item combi="/Mean/Std. Dev." param_0="400" param_1="250" type="Normal" weight="1" />
      </mixed_dist>
    </manoeuvring_aspects_leg>
    <manoeuvring_aspects_leg guid="{1c6d07cd-1575-57db-9f81-ec6653a69fb6}" name="leg 2 forward" grounding_check_time="180" aton_reduction_factor="1" headon_causation_rf="1" overtaking_causation_rf="1" grounding_causation_rf="1" grounding_no_turn_rf="1" allision_causation_rf="1" allision_no_turn_rf="1" grounding_drifting_rf="1" allision_drifting_rf="1">
      <mixed_dist scale="1">
        <mixed_dist_item combi="/Mean/Std. Dev." param_0="400" param_1="250" type="Normal" weight="1" />
      </mixed_dist>
    </manoeuvring_aspects_leg>
    <manoeuvring_aspects_leg guid="{01e5e954-32c1-5c3c-9717-d5b5aa7e12c1}" name="leg 2 reverse" grounding_check_time="180" aton_reduction_factor="1" headon_causation_rf="1" overtaking_causation_rf="1" grounding_causation_rf="1" grounding_no_turn_rf="1" allision_causation_rf="1" allision_no_turn_rf="1" grounding_drifting_rf="1" allision_drifting_rf="1">
      <mixed_dist scale="1">
        <mixed_dist_item combi="/Mean/Std. Dev." param_0="400" param_1="250" type="Normal" weight="1" />
      </mixed_dist>
    </manoeuvring_aspects_leg>
    <manoeuvring_aspects_leg guid="{d55c0161-04c0-5082-9ef6-3ee013c73bb2}" name="leg 3 forward" grounding_check_time="180" aton_reduction_factor="1" headon_causation_rf="1" overtaking_causation_rf="1" grounding_causation_rf="1" grounding_no_turn_rf="1" allision_causation_rf="1" allision_no_turn_rf="1" grounding_drifting_rf="1" allision_drifting_rf="1">
      <mixed_dist scale="1">
        <mixed_dist_item combi="/Mean/Std. Dev." param_0="400" param_1="250" type="Normal" weight="1" />
      </mixed_dist>
    </manoeuvring_aspects_leg>
    <manoeuvring_aspects_leg guid="{790040d0-aacf-5322-b08f-07f173beaa41}" name="leg 3 reverse" grounding_check_time="180" aton_reduction_factor="1" headon_causation_rf="1" overtaking_causation_rf="1" grounding_causation_rf="1" grounding_no_turn_rf="1" allision_causation_rf="1" allision_no_turn_rf="1" grounding_drifting_rf="1" allision_drifting_rf="1">
      <mixed_dist scale="1">
        <mixed_dist_item combi="/Mean/Std. Dev." param_0="400" param_1="250" type="Normal" weight="1" />
      </mixed_dist>
    </manoeuvring_aspects_leg>
  </manoeuvring_aspects_legs>
  <legs>
    <leg guid="{c4bf85ef-581f-5efb-9875-07344ebccc34}" name="1" max_width="5000" max_width_powered="-1" last_waypoint_guid="{6626383b-c9e7-5463-8724-5bb682ac828d}" max_extension_last="50000" traffic_distribution_first_to_last_guid="{f711bb09-2757-5ab9-92a9-60efff840caf}" man_aspects_first_to_last_guid="{a55e6306-7bd3-5087-b984-9e49f572b04a}" first_waypoint_guid="{d32ce586-2e03-5366-bedd-6e385bdaa3b1}" max_extension_first="50000" traffic_distribution_last_to_first_guid="{4b58826c-e2d0-58c7-8cf4-b2c7234fb458}" man_aspects_last_to_first_guid="{968eebc8-2a45-5600-976f-c636fe52b025}" />
    <leg guid="{cfc7d78a-96f1-5f66-a6e6-eab655cdb91b}" name="2" max_width="5000" max_width_powered="-1" last_waypoint_guid="{825e24f9-59ce-5eae-aa72-fa8271e8dc98}" max_extension_last="50000" traffic_distribution_first_to_last_guid="{1371a78f-37dc-5b9a-8cf6-c22b158cf2f5}" man_aspects_first_to_last_guid="{1c6d07cd-1575-57db-9f81-ec6653a69fb6}" first_waypoint_guid="{6626383b-c9e7-5463-8724-5bb682ac828d}" max_extension_first="50000" traffic_distribution_last_to_first_guid="{2eaf0c7e-c976-533b-95ef-0596f54099b3}" man_aspects_last_to_first_guid="{01e5e954-32c1-5c3c-9717-d5b5aa7e12c1}" />
    <leg guid="{37d247c0-5da5-5c54-819a-ae41d1d91046}" name="3" max_width="5000" max_width_powered="-1" last_waypoint_guid="{41c8e8bd-715b-5816-a5b7-bbb320311a22}" max_extension_last="50000" traffic_distribution_first_to_last_guid="{775cb2b5-af56-5f97-9542-4907d3ac8beb}" man_aspects_first_to_last_guid="{d55c0161-04c0-5082-9ef6-3ee013c73bb2}" first_waypoint_guid="{6626383b-c9e7-5463-8724-5bb682ac828d}" max_extension_first="50000" traffic_distribution_last_to_first_guid="{fc6d841c-c04c-5ca2-b16e-74fe592e96c0}" man_aspects_last_to_first_guid="{790040d0-aacf-5322-b08f-07f173beaa41}" />
  </legs>
  <areas />
  <traffic_areas />
  <drifting anchor_probability="0.7" blackout_other="1" drift_speed="1.94" max_anchor_depth="7" blackout_roro_passenger="1" min_anchor_dist_from_ground="0">
    <repair_time combi="/Mean/Std. Dev./Lower Bound" param_0="1.6487212707001" param_1="2.1611974158951" param_2="0" type="Lognormal" />
    <drift_directions angle_0="0.125" angle_45="0.125" angle_90="0.125" angle_135="0.125" angle_180="0.125" angle_225="0.125" angle_270="0.125" angle_315="0.125" />
  </drifting>
  <routes />
  <tug_boats />
  <bridges />
  <global_settings>
    <causation_factors p_headon_causation="4.9e-05" p_overtaking_causation="0.00011" p_crossing_causation="0.00013" p_merging_causation="0.00013" p_bend_causation="0.00013" p_grounding_causation="0.00016" p_grounding_no_turn_causation="0.00016" p_allision_causation="0.00019" p_allision_no_turn_causation="0.00019" p_grounding_drifting_causation="1" p_allision_drifting_causation="1" />
    <misc meantime_between_checks="180" passengership_reductionfactor="1" fastferry_reduction_factor="1" />
  </global_settings>
</riskmodel>