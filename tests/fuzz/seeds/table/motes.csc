<simconf><simulation><mote><interface_config><x>1</x><y>2</y><id>1</id></interface_config></mote>
<motetype><mote><interface_config><pos x="3" y="4"/></interface_config></mote></motetype></simulation></simconf>
