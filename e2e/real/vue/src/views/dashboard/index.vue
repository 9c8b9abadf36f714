<script setup>
import { BarChart } from 'echarts/charts';
import { GridComponent } from 'echarts/components';
import * as echarts from 'echarts/core';
import { useStock } from '@/views/stock/store';

echarts.use([BarChart, GridComponent]);
const stock = useStock();
useChart(useTemplateRef('chart'), () => ({
  xAxis: { data: stock.rows.map(({ item }) => item) },
  yAxis: {},
  series: [{ type: 'bar', data: stock.rows.map(({ count }) => count) }],
}));
</script>

<template>
  <el-card>
    <PageTitle>Today's stock</PageTitle>
    <div ref="chart" class="h-72 w-160" />
  </el-card>
</template>
