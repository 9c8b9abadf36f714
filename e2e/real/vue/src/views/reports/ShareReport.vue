<script setup>
import { PieChart } from 'echarts/charts';
import { use } from 'echarts/core';
import { useStock } from '../stock/store';

use(PieChart);
const stock = useStock();
useChart(useTemplateRef('chart'), () => ({
  series: [{ type: 'pie', data: stock.rows.map(({ item, count }) => ({ name: item, value: count })) }],
}));
</script>

<template>
  <section class="panel">
    <PageTitle>Share of each item</PageTitle>
    <div ref="chart" class="h-80 w-120" />
  </section>
</template>
